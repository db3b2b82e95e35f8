position: 6
title: Reference stager from beat times
citation: Our own method; it has no paper.
dataset: slpdb
protocol: Unseen subjects only.
featured: {method: reference, classes: 3}
choices:
  - Six networks, each fitted without a sixth of the training subjects, vote. Their answers for those subjects choose the smoothing and the calibration.
  - The protocol `unseen` trains on the dataset under test, `unseen_pooled` on the study's other datasets too, and `transfer` on the others alone.
  - The design was chosen on the slpdb and ucddb nights that also score it, so those scores are somewhat optimistic.

features:
  reference: {function: features.night_context.reference_features, needs: [beats]}

jobs:
  alone:
    features: reference
    also_on: [ucddb]
    trials:
      - &stager
        method: reference
        classes: [2, 3, 4]
        protocol: unseen
        parameters: {members: 6, nodes: 48, dropout: 0.4, penalty: 0.3}
  across:
    features: reference
    also_on: [ucddb]
    borrows: true
    trials:
      - {<<: *stager, protocol: [unseen_pooled, transfer]}
  leaderboard:
    features: reference
    trials:
      - {<<: *stager, classes: 3}
