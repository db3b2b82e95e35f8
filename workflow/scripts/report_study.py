import json
from pathlib import Path

from sleeprepro.jobs.job import running
from sleeprepro.jobs.report_study import report_study

with running(snakemake) as job:
    report_study(job, json.loads(snakemake.params.spec), Path(snakemake.output.index))
