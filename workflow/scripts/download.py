from pathlib import Path

from sleeprepro.jobs.download import download
from sleeprepro.jobs.job import running

with running(snakemake):
    params = snakemake.params
    name = snakemake.wildcards.file
    download(params.dataset, name, Path(params.data), params.mirror, params.simulated)
