from pathlib import Path

from sleeprepro.jobs.job import running
from sleeprepro.simulation.databases import simulate

with running(snakemake):
    params, folder = snakemake.params, Path(snakemake.output[0]).parent
    simulate(params.dataset, params.records, folder, params.epochs, params.seed)
