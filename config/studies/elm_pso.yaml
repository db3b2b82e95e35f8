position: 1
title: ELM-PSO on heart-rate variability
citation: >-
  Surantha, Lesmana and Isa 2021. Sleep stage classification using extreme learning machine and
  particle swarm optimization for healthcare big data. Journal of Big Data.
dataset: slpdb
pooled: false
protocol: >-
  One model per record; the first 70 % of each class trains; of many models, the one that scores
  best on the test set is reported.
featured: {method: elm_pso, classes: 2}
choices:
  - The primary features are those that the authors computed; Table 2's definitions are the reading `table_2`.
  - Features are scaled to [-1, 1] over all epochs before the split under the published protocol and its control, and over training rows under the others.
  - The SVM has an RBF kernel with C = 1 and gamma = 1, one-vs-one, decoded by hinge loss.
  - Of 25 swarms, the fittest is reported. Ties go to the earliest model. A network has at least one node.
  - The paper gives no settings for its MLP and SVM-PSO. Ours are 16 ReLU nodes fitted by L-BFGS, and a swarm over the same SVM. For Figure 7 both swarms have 5 particles and 5 iterations.
  - Validation and the shuffled-label control use 250 machines, or one swarm of 20 particles for 25 iterations.
  - On unseen subjects one model serves everyone. It is chosen among 50 machines, or by a swarm of 10 particles for 5 iterations, on a third of the training subjects, with at most 300 nodes and 10,000 training epochs.
  - A network chosen on validation rows keeps its hidden layer, and its output weights are refitted with those rows added.
  - Table 1 prints other ELM-PSO figures than the text. Both are listed; the text's is the headline.

features:
  elm_pso: {function: features.elm_hrv.authors_features, needs: [beats]}
  elm_pso_table_2: {function: features.elm_hrv.table_2_features, needs: [beats]}

jobs:
  svm:
    features: elm_pso
    trials:
      - {method: svm, classes: &all [2, 3, 4, 6], protocol: &per_record [published, validated, shuffled_labels], parameters: {C: 1, gamma: 1}}
      - &unseen_svm
        method: svm
        classes: *all
        protocol: unseen
        parameters: {C: 1, gamma: 1, most_training_epochs: 10000}
        quick: {most_training_epochs: 1500}
  mlp:
    features: elm_pso
    trials:
      - {method: mlp, classes: *all, protocol: *per_record, parameters: {hidden_layer_sizes: 16, max_iter: 100}, quick: {max_iter: 20}}
      - {method: mlp, classes: *all, protocol: unseen, parameters: {hidden_layer_sizes: 16, max_iter: 100}, quick: {max_iter: 20}}
  elm:
    features: elm_pso
    split: [classes]
    trials:
      - {method: elm, classes: *all, protocol: published, parameters: {candidates: 2500}, quick: {candidates: 20}}
  elm_pso:
    features: elm_pso
    split: [classes, record]
    trials:
      - method: elm_pso
        classes: *all
        protocol: published
        parameters: {runs: 25, particles: 20, iterations: 100, inertia: 0.6, attraction: 1.2, accuracy_weight: 0.95}
        quick: &quick_swarm {runs: 1, particles: 5, iterations: 3}
  honest_searches:
    features: elm_pso
    split: [protocol]
    trials:
      - {method: elm, classes: *all, protocol: [validated, shuffled_labels], parameters: {candidates: 250}, quick: {candidates: 20}}
      - {method: elm_pso, classes: *all, protocol: [validated, shuffled_labels], parameters: {particles: 20, iterations: 25}, quick: *quick_swarm}
      - &unseen_elm
        method: elm
        classes: *all
        protocol: unseen
        parameters: {candidates: 50, most_nodes: 300, most_training_epochs: 10000}
        quick: {candidates: 10, most_nodes: 100, most_training_epochs: 1500}
      - &unseen_swarm
        method: elm_pso
        classes: *all
        protocol: unseen
        parameters: {particles: 10, iterations: 5, most_nodes: 300, most_training_epochs: 10000}
        quick: {particles: 5, iterations: 3, most_nodes: 100, most_training_epochs: 1500}
  timing:
    features: elm_pso
    cohorts: false
    trials:
      - {method: [elm_pso, svm_pso], classes: *all, protocol: timing, parameters: {particles: 5, iterations: 5}, quick: {particles: 2, iterations: 1}}
  table_2:
    features: elm_pso_table_2
    cohorts: false
    trials:
      - {reading: table_2, method: svm, classes: *all, protocol: published, parameters: {C: 1, gamma: 1}}
  leaderboard:
    features: elm_pso
    trials:
      - {<<: *unseen_svm, classes: 3}
      - {<<: *unseen_elm, classes: 3}
      - {<<: *unseen_swarm, classes: 3}

claims:
  - {source: Figure 3, method: elm, classes: *all, claimed: [78.12, 72.2, 66.83, 57.62]}
  - {source: Figure 3, method: elm, classes: *all, metric: train_accuracy, claimed: [92.85, 86.97, 83.02, 74.86]}
  - {source: Figure 4, method: svm, classes: *all, claimed: [72.2, 66.94, 62.52, 51.66]}
  - {source: Figure 4, method: svm, classes: *all, metric: train_accuracy, claimed: [85.93, 81.8, 77.25, 68.72]}
  - {source: Figure 5, method: elm_pso, classes: *all, claimed: [82.1, 76.77, 71.52, 62.66], headline: 2}
  - {source: Figure 5, method: elm_pso, classes: *all, metric: train_accuracy, claimed: [84.9, 77.97, 72.73, 69.09]}
  - {source: Table 1, method: elm_pso, classes: *all, claimed: [81.96, 76.59, 71.44, 63.18], note: "the text prints other figures, which are primary"}
