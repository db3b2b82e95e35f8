from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")


configfile: Path(workflow.basedir, "config", "config.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/studies.smk"


rule all:
    input:
        in_results(fit.predictions for fit in PLAN.fits["elm_pso"]),
    default_target: True
