rule download:
    output:
        DATA / "slpdb/1.0.0/{file}",
    input:
        lambda w: [] if w.file == MANIFEST else DATA / "slpdb/1.0.0" / MANIFEST,
    log:
        RESULTS / "logs/download/{file}.log",
    params:
        dataset="slpdb",
        data=str(DATA),
        mirror=SETTINGS.mirror,
        simulated=False,
    script:
        "../scripts/download.py"
