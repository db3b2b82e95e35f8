import json
from pathlib import Path

from sleeprepro.jobs.job import running
from sleeprepro.jobs.provenance import record_provenance

with running(snakemake) as job:
    config = json.loads(snakemake.params.config)
    record_provenance(job.results, config, Path(snakemake.output.provenance))
