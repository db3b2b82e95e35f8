FITS = {
    (fit.study, fit.dataset, fit.name): fit
    for fits in (*PLAN.fits.values(), PLAN.leaderboard)
    for fit in fits
}

for study in PLAN.studies:

    rule:
        name:
            f"fit_{study}"
        input:
            lambda w: in_results(FITS[w.study, w.dataset, w.job].features + FITS[w.study, w.dataset, w.job].borrowed),
        output:
            predictions=RESULTS / "predictions/{study}/{dataset}/{job}.parquet",
            details=RESULTS / "details/{study}/{dataset}/{job}.json",
        log:
            RESULTS / "logs/fit/{study}/{dataset}/{job}.log",
        benchmark:
            RESULTS / "benchmarks/fit/{study}/{dataset}/{job}.tsv"
        wildcard_constraints:
            study=study,
        conda:
            ENVIRONMENT
        params:
            spec=lambda w: FITS[w.study, w.dataset, w.job].to_json(),
            code=lambda w: fingerprint(*FITS[w.study, w.dataset, w.job].modules),
        script:
            "../scripts/fit_study.py"
