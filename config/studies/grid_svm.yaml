position: 3
title: Grid-searched SVM on ECG shape
citation: >-
  Ugi et al. 2022. Electrocardiogram feature selection and performance improvement of sleep stages
  classification using grid search. Bulletin of Electrical Engineering and Informatics 11(4):2033-2043.
dataset: ucddb
pooled: false
protocol: Leave one subject out, over ten subjects; scores are means over them.
featured: {method: grid_ten, classes: 2}
choices:
  - The subjects are the first ten, and the signal is Holter channel 1, resampled to 100 Hz.
  - Third parties report that the Holter starts 18 to 132 minutes before the scoring, and the paper mentions no alignment. The primary reading takes it from its first sample; `aligned` moves it by heart-rate cross-correlation, and `psg_ecg` uses the ECG that was recorded with the scoring.
  - The FIR filter runs over the whole night, where the paper filters each segment. A 0.05 Hz edge needs more taps than a 30 s segment has samples.
  - Spectral frequency is read as spectral flux, between 3 s frames. Entropy is that of a 32-bin amplitude histogram. Information gain cuts each feature at its deciles.
  - Features are standardised. Precision and recall are weighted by support, as the paper's recall all but equals its accuracy.
  - The grid is scored by three folds of the training subjects, on 1,200 of their epochs; the winner is then fitted on up to 10,000. The solver stops after ten iterations per epoch, and such fits are counted.
  - Under the published protocol the selected features are the three that Table 1 names. On unseen subjects they are ranked anew on the training subjects, and nothing else separates the two protocols. Standard deviation, variance and energy carry the same gain, so that ranking may pick all three.
  - The Holter's opening calibration wave, up to four epochs, stays in the primary reading. Only flat or missing epochs are dropped.
  - No count of correct epochs over the whole nights that we take as subjects 5 and 10 gives their printed accuracies. So the paper's subjects or test sets differ from ours, and its per-subject figures are not judged.
  - The reading `per_subject`, which Figure 4 suggests, fits each subject on a shuffled 80 % of their own epochs.

features:
  grid_svm: {function: features.ecg_shape.holter_features, needs: [holter]}
  grid_svm_aligned: {function: features.holter_offset.aligned_holter_features, needs: [holter, ecg]}
  grid_svm_psg: {function: features.ecg_shape.psg_features, needs: [ecg]}

jobs:
  scenarios:
    features: grid_svm
    fallback: {features: grid_svm_psg, reading: psg_ecg, departure: &no_holter "the PSG's ECG, not the Holter"}
    records: &ten [ucddb002, ucddb003, ucddb005, ucddb006, ucddb007, ucddb008, ucddb009, ucddb010, ucddb011, ucddb012]
    split: [method]
    trials:
      - &machine
        method: [svm_three, svm_ten, svm_selected, grid_three, grid_ten, grid_selected]
        classes: 2
        protocol: [published, unseen]
        parameters: &settings
          grid:
            C: [0.5, 1.0, 1.5, 2.0, 2.5]
            kernel: [linear, rbf, poly, sigmoid]
            degree: [2, 3, 4, 5, 6]
            gamma: [scale, auto]
          inner_folds: 3
          tuning_epochs: 1200
          most_training_epochs: 10000
          iterations_per_row: 10
        quick: {inner_folds: 2, tuning_epochs: 200, most_training_epochs: 1500}
      - {<<: *machine, reading: per_subject, method: [svm_three, grid_three, svm_ten, grid_ten], protocol: published, parameters: {<<: *settings, per_subject: true}}
  aligned:
    features: grid_svm_aligned
    records: *ten
    trials:
      - {<<: *machine, reading: aligned, method: &with_ten [svm_ten, grid_ten]}
  psg_ecg:
    features: grid_svm_psg
    departure: *no_holter
    records: *ten
    cohorts: false
    trials:
      - {<<: *machine, reading: psg_ecg, method: *with_ten}
  trivial:
    features: hypnogram
    records: *ten
    cohorts: false
    trials:
      - {method: [majority, previous_stage], classes: 2, protocol: all_epochs}
  leaderboard:
    features: grid_svm_psg
    trials:
      - {<<: *machine, method: grid_ten, classes: 3, protocol: unseen, parameters: {<<: *settings, shared_folds: true}}

claims:
  - {source: Table 1, method: svm_three, classes: 2, claimed: {accuracy: 77.73, weighted_precision: 77.82, weighted_recall: 77.36}}
  - {source: Table 1, method: grid_three, classes: 2, claimed: {accuracy: 84.03, weighted_precision: 82.69, weighted_recall: 84.03}}
  - {source: Table 1, method: svm_ten, classes: 2, claimed: {accuracy: 82.60, weighted_precision: 80.07, weighted_recall: 82.59}}
  - {source: Table 1, method: grid_ten, classes: 2, claimed: {accuracy: 85.46, weighted_precision: 84.05, weighted_recall: 85.44}, headline: 2}
  - {source: Table 1, method: svm_selected, classes: 2, claimed: {accuracy: 83.27, weighted_precision: 74.93, weighted_recall: 83.24}}
  - {source: Table 1, method: grid_selected, classes: 2, claimed: {accuracy: 84.83, weighted_precision: 76.17, weighted_recall: 84.83}}
  - {source: Figure 3, method: svm_three, classes: 2, record: ucddb005, claimed: {weighted_precision: 55.54}, departure: "taken as subject 3, which the paper does not identify"}
  - {source: Figure 3, method: grid_three, classes: 2, record: ucddb005, claimed: {weighted_precision: 58.20}, departure: "taken as subject 3, which the paper does not identify"}
  - {source: Figure 3, method: svm_three, classes: 2, record: ucddb007, claimed: {accuracy: 68.73, weighted_recall: 68.73}, departure: "taken as subject 5, which the paper does not identify"}
  - {source: Figure 3, method: grid_three, classes: 2, record: ucddb007, claimed: {accuracy: 74.18}, departure: "taken as subject 5, which the paper does not identify"}
  - {source: Figure 3, method: grid_three, classes: 2, record: ucddb012, claimed: {accuracy: 90.56, weighted_recall: 90.56}, departure: "taken as subject 10, which the paper does not identify"}
  - {source: Figure 4, method: grid_ten, classes: 2, record: ucddb011, claimed: {weighted_precision: 77.72}, departure: "taken as subject 9, which the paper does not identify"}
  - {source: Figure 4, method: grid_ten, classes: 2, record: ucddb012, claimed: {train_accuracy: 93.60, accuracy: 92.72, weighted_precision: 91.28, weighted_recall: 92.72}, departure: "taken as subject 10, which the paper does not identify"}
