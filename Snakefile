from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")


configfile: Path(workflow.basedir, "config", "config.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        rules.record_provenance.output,


# Every target ends in the report; which studies run for it is read from the command line.
for target in (*PLAN.studies, LEADERBOARD):

    rule:
        name:
            target
        input:
            rules.record_provenance.output,


rule misspelt_target:
    input:
        refuse_target,
    output:
        r"{name,[\w-]+}",
