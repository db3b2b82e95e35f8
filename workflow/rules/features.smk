# Annotation files take less time to read than Python takes to start, so a dataset's share a job.
for batch in PLAN.extractions:

    rule:
        name:
            f"extract_{batch.feature_set}_{batch.dataset}".replace("-", "_")
        input:
            batch.inputs,
        output:
            in_results(batch.outputs),
        log:
            RESULTS / f"logs/features/{batch.feature_set}/{batch.dataset}.log",
        params:
            spec=lambda w, b=batch: b.to_json(),
        script:
            "../scripts/extract_features.py"
