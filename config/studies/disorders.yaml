position: 5
title: Diagnosing sleep disorders from the ECG
citation: >-
  Widasari, Tanno and Tamura 2020. Automatic sleep disorders classification using ensemble of bagged
  tree based on sleep quality features. Electronics 9(3):512, doi:10.3390/electronics9030512.
dataset: capslpdb
protocol: Stages by shuffled 5-fold within each diagnosis; then the diagnosis, leaving one subject out.
featured: {method: [svm_tree, bagged_trees], classes: 4}
choices:
  - Whole nights are used. The paper has 14,500 of 52,484 epochs and does not say which, so its times in bed and asleep are not judged.
  - An epoch is dropped if its ECG is flat, or its peaks give under four intervals or ten seconds. One movement spike can do that, and it then counts in no sleep-quality parameter.
  - The band-stop is a 50 Hz notch and the moving average lasts 20 ms. Amplitude is measured from the epoch's median, with the night turned so that its R peaks point up. Peaks are at least 0.25 s apart.
  - Welch's method uses one Hann window over the epoch. As the paper defines them, normalised LF and HF add up to one, so they are one feature.
  - Each node of the tree is an RBF SVM at scikit-learn's defaults, fitted on at most 5,000 epochs, and splits off the class of widest margin. A machine that gives one answer to everything has a boundless margin, so such machines come last, the smallest class first.
  - The paper names no validation for the diagnosis. The primary reading leaves one subject out; `fit_on_all` tests on the training data. There are 30 trees.
  - Under the published protocol each diagnosis has staging models of its own, so the detected stages already depend on the answer. On unseen subjects one model stages everyone, and ANOVA on the training subjects chooses the features.
  - Time in bed counts kept epochs, as the database has no lights-off marks. Stage shares are of the time in bed.
  - The paper counts only the other classes' hits as true negatives; its tables give its specificities that way, and the metrics marked `/diagonal` follow it. We found no formula for its per-class kappas, and use Cohen's against the rest.
  - n16 has no ECG, so the ECG run has 50 nights. The signal of rbd11 is a copy of rbd10's, so the two always share a fold.
  - The reading `expert_hypnograms` runs the second half on the scorers' stages. It needs no signal, and shows what flawless staging would give.

features:
  disorders: {function: features.threshold_peaks.from_ecg, needs: [ecg]}
  disorders_beats: {function: features.lf_hf.from_beats, needs: [beats]}

jobs:
  staging:
    features: disorders
    fallback: &from_beats {features: disorders_beats, reading: from_beats, departure: "given beats, not the paper's detector"}
    also_on: [slpdb]
    split: [protocol]
    trials:
      - &tree
        method: svm_tree
        classes: 4
        protocol: [published, unseen]
        parameters: {most_training_epochs: 5000}
        quick: {most_training_epochs: 600}
  diagnosis:
    features: disorders
    fallback: *from_beats
    needs_groups: true
    trials:
      - &trees {<<: *tree, method: bagged_trees, parameters: {trees: 30, most_training_epochs: 5000}}
      - {<<: *trees, reading: fit_on_all, protocol: published, parameters: {trees: 30, most_training_epochs: 5000, fit_on_all: true}}
  expert_diagnosis:
    features: hypnogram
    departure: "the scorers' hypnograms, not detected stages"
    needs_groups: true
    trials:
      - {reading: expert_hypnograms, method: bagged_trees, classes: 4, protocol: [published, unseen], parameters: {trees: 30, expert_stages: true}}
      - {reading: expert_hypnograms+fit_on_all, method: bagged_trees, classes: 4, protocol: published, parameters: {trees: 30, expert_stages: true, fit_on_all: true}}
  leaderboard:
    features: disorders_beats
    trials:
      - {<<: *tree, classes: 3, protocol: unseen}

claims:
  - {source: Section 4.1, method: svm_tree, classes: 4, group: healthy, claimed: {accuracy: 90.42, macro_recall: 84.63, macro_specificity/diagonal: 96.36}}
  - {source: Section 4.1, method: svm_tree, classes: 4, group: insomnia, claimed: {accuracy: 97.55, macro_recall: 97.16, macro_specificity/diagonal: 99.15}}
  - {source: Section 4.1, method: svm_tree, classes: 4, group: sdb, claimed: {accuracy: 89.89, macro_recall: 77.85, macro_specificity/diagonal: 96.79}}
  - {source: Section 4.1, method: svm_tree, classes: 4, group: rbd, claimed: {accuracy: 98.57, macro_recall: 97.92, macro_specificity/diagonal: 99.54}}
  - {source: Section 4.1, method: svm_tree, classes: 4, claimed: {accuracy: 95.06, macro_recall: 91.84, macro_specificity/diagonal: 98.31}}
  - {source: Table 8, method: bagged_trees, classes: 4, claimed: {accuracy: 86.27, macro_recall: 84.01, macro_specificity/diagonal: 94.17, kappa: 0.70}, headline: 4}
  - {source: Table 9, method: bagged_trees, classes: 4, claimed: {"recall:healthy": 81.25, "specificity:healthy/diagonal": 93.94, "accuracy:healthy/diagonal": 89.8, "kappa:healthy": 0.71}}
  - {source: Table 9, method: bagged_trees, classes: 4, claimed: {"recall:insomnia": 88.89, "specificity:insomnia/diagonal": 100, "accuracy:insomnia/diagonal": 97.78, "kappa:insomnia": 0.71}}
  - {source: Table 9, method: bagged_trees, classes: 4, claimed: {"recall:sdb": 75, "specificity:sdb/diagonal": 100, "accuracy:sdb/diagonal": 97.78, "kappa:sdb": 0.6}}
  - {source: Table 9, method: bagged_trees, classes: 4, claimed: {"recall:rbd": 90.91, "specificity:rbd/diagonal": 82.76, "accuracy:rbd/diagonal": 86.27, "kappa:rbd": 0.73}}
  - {source: Table 7, method: bagged_trees, classes: 4, group: healthy, claimed: {mean_time_in_bed: 147.63, mean_sleep_time: 136.44}, departure: &whole_nights whole nights where the paper has a part of each}
  - {source: Table 7, method: bagged_trees, classes: 4, group: healthy, claimed: {mean_onset_latency: 11.56, mean_efficiency: 84.64, mean_share_w: 5.64, mean_share_light: 40.64, mean_share_deep: 24.29, mean_share_rem: 19.72}}
  - {source: Table 7, method: bagged_trees, classes: 4, group: insomnia, claimed: {mean_time_in_bed: 159.17, mean_sleep_time: 108.5}, departure: *whole_nights}
  - {source: Table 7, method: bagged_trees, classes: 4, group: insomnia, claimed: {mean_onset_latency: 85.55, mean_efficiency: 64.15, mean_share_w: 33.1, mean_share_light: 36.85, mean_share_deep: 16.2, mean_share_rem: 11.1}}
  - {source: Table 7, method: bagged_trees, classes: 4, group: sdb, claimed: {mean_time_in_bed: 181.75, mean_sleep_time: 140.25}, departure: *whole_nights}
  - {source: Table 7, method: bagged_trees, classes: 4, group: sdb, claimed: {mean_onset_latency: 10, mean_efficiency: 71.37, mean_share_w: 20.54, mean_share_light: 48.13, mean_share_deep: 20.56, mean_share_rem: 2.67}}
  - {source: Table 7, method: bagged_trees, classes: 4, group: rbd, claimed: {mean_time_in_bed: 27.98, mean_sleep_time: 110.93}, departure: *whole_nights}
  - {source: Table 7, method: bagged_trees, classes: 4, group: rbd, claimed: {mean_onset_latency: 14.1, mean_efficiency: 74.69, mean_share_w: 23.87, mean_share_light: 37.32, mean_share_deep: 22.99, mean_share_rem: 14.38}}
