from pathlib import Path

from sleeprepro.jobs.download import download
from sleeprepro.jobs.job import running

with running(snakemake):
    params, target = snakemake.params, Path(snakemake.output[0])
    download(params.dataset, snakemake.wildcards.file, target, params.mirror, params.simulated)
