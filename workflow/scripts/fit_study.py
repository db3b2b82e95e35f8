from pathlib import Path

from sleeprepro.jobs.fit import fit
from sleeprepro.jobs.job import running
from sleeprepro.jobs.specs import Fit

with running(snakemake) as job:
    fit(job, Fit.from_json(snakemake.params.spec), Path(snakemake.output.details))
