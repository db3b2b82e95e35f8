from pathlib import Path

from sleeprepro.jobs.job import running
from sleeprepro.jobs.specs import Fit
from sleeprepro.jobs.train_stager import train_stager

with running(snakemake) as job:
    train_stager(job, Fit.from_json(snakemake.params.spec), Path(snakemake.output[0]))
