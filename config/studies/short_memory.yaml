position: 4
title: Short memory on cardio-respiratory variables
citation: >-
  Gasmi et al. 2021. Supervised classification with short-term memory of sleep stages using
  cardio-respiratory and body movement variables. IEEE CASE, doi:10.1109/CASE49439.2021.9551493.
dataset: ucddb
protocol: A shuffled 80/20 split of all subjects' epochs; the memory models are given the true previous stage.
featured: {method: [nn_memory, svm], classes: 3}
choices:
  - The text feeds back the previous predicted stage, and equation 2 the true one. The primary reading is equation 2; `own_prediction` walks through each night on its own answers. On unseen subjects only own answers are ever fed back.
  - Breathing comes from the rib-cage belt, and a rate is held through pauses of up to two minutes.
  - Movement is a burst of leg EMG. Only ucddb011 has leg channels; elsewhere it is a burst of chin EMG or a change of body position, and results say so.
  - Heart-rate variability and breathing variation are standard deviations of the 1 Hz series within the epoch. Table I gives 12 variables, where the text counts 17 and 19.
  - The R-algorithm is cited, not given. We use the absolute difference of the mean heart rates of each minute's halves, averaged over ±10 minutes, as recalled and unchecked.
  - The rule-based classifier is a reconstruction from C1 to C8, since our copy lacks Figure 1 and the coefficients. Its REM range is the top fifth of R in training data.
  - Learners have scikit-learn's defaults on standardised variables; the network has 16 ReLU nodes. On unseen subjects the SVM trains on at most 10,000 epochs.
  - The two REM figures are read as recall. The paper calls the second a precision, so it is judged as both.
  - An epoch is dropped if any second of its ECG is masked as flat, clipped or noisy, or if plausible intervals (0.3-2 s) cover under ten of its seconds. The paper excludes nothing, and such epochs are likely to be wake.
  - After dropped epochs, a model's previous epoch is the last one kept. The rule that copies the previous stage is scored only where that epoch is adjacent.
  - On a dataset with beats alone, the cardiac variables run as the reading `cardiac_only`.

features:
  short_memory: {function: features.bed_sensors.all_features, needs: [beats, respiration, movement]}
  short_memory_cardiac: {function: features.cardiorespiratory.cardiac_features, needs: [beats]}

jobs:
  without_memory:
    features: short_memory
    fallback: &cardiac {features: short_memory_cardiac, reading: cardiac_only, departure: cardiac variables only}
    also_on: [slpdb]
    trials:
      - {method: [rules_single, rules_vote, logistic, knn, cart, bayes], classes: 3, protocol: &both [published, unseen]}
      - &whole_svm {method: svm, classes: 3, protocol: published, quick: {most_training_epochs: 1500}}
      - &unseen_svm {method: svm, classes: 3, protocol: unseen, parameters: {most_training_epochs: 10000}, quick: {most_training_epochs: 1500}}
  movement:
    features: short_memory
    trials:
      - {method: [logistic_movement, knn_movement, cart_movement, bayes_movement], classes: 3, protocol: *both}
      - {<<: *whole_svm, method: svm_movement}
      - {<<: *unseen_svm, method: svm_movement}
  memory:
    features: short_memory
    fallback: *cardiac
    also_on: [slpdb]
    trials:
      - {method: [lda_memory, cart_memory], classes: 3, protocol: *both}
      - {reading: own_prediction, method: [lda_memory, cart_memory], classes: 3, protocol: published, parameters: {own_prediction: true}}
      - &network {method: nn_memory, classes: 3, protocol: *both, parameters: {max_iter: 200}, quick: {max_iter: 40}}
      - {<<: *network, reading: own_prediction, parameters: {max_iter: 200, own_prediction: true}}
      - {<<: *whole_svm, method: svm_memory}
      - {<<: *whole_svm, reading: own_prediction, method: svm_memory, parameters: {own_prediction: true}}
      - {<<: *unseen_svm, method: svm_memory}
  trivial:
    features: hypnogram
    trials:
      - {method: [majority, previous_stage], classes: 3, protocol: all_epochs}
  leaderboard:
    features: short_memory
    fallback: *cardiac
    trials:
      - *unseen_svm
      - {<<: *network, protocol: unseen}

claims:
  - {source: Section IV-B1, method: rules_single, classes: 3, claimed: 50, note: "printed as “around 50 %”; our rules are a reconstruction"}
  - {source: Section IV-B1, method: rules_vote, classes: 3, claimed: 63.41, note: our rules are a reconstruction}
  - {source: Figure 2, method: svm, classes: 3, claimed: 76.50}
  - {source: Figure 3, method: svm, classes: 3, metric: "recall:REM", claimed: 41, note: "printed as a bound, “did not exceed 41 %”"}
  - {source: Figure 4, method: svm_movement, classes: 3, claimed: 80.32}
  - {source: Figure 5, method: nn_memory, classes: 3, claimed: 91.34, baseline: previous_stage, headline: 3}
  - {source: Figure 7, method: nn_memory, classes: 3, claimed: {"recall:REM": 92, "precision:REM": 92}, baseline: previous_stage}
