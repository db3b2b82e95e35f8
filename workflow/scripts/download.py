from pathlib import Path

from sleeprepro.jobs.download import download
from sleeprepro.jobs.job import running

with running(snakemake):
    params, target = snakemake.params, Path(snakemake.output[0])
    # Not a parameter, or a change of mirror would fetch again what `keep_raw: false` removed.
    mirror = params.simulated_mirror or snakemake.config["mirror"]
    download(
        params.dataset, snakemake.wildcards.file, target, mirror, bool(params.simulated_mirror)
    )
