# Tables as the paper prints them. Rows of a matrix are the scorer's classes.
labels: [W, LIGHT, DEEP, REM]
counts:
  source: Table 1
  rows:
    healthy: {group: healthy, epochs: [400, 2080, 1185, 1067], shares: [8.45, 43.95, 25.05, 22.55]}
    insomnia: {group: insomnia, epochs: [1114, 1227, 437, 411], shares: [34.93, 38.48, 13.71, 12.88]}
    sdb: {group: sdb, epochs: [196, 473, 231, 65], shares: [20.31, 49.02, 23.94, 6.73]}
    rbd: {group: rbd, epochs: [1322, 2084, 1330, 878], shares: [23.55, 37.12, 23.69, 16.64]}
matrices:
  - {source: Table 3, method: svm_tree, group: healthy, rows: [[238, 155, 0, 0], [120, 1873, 0, 0], [0, 0, 1185, 0], [0, 0, 169, 894]]}
  - {source: Table 4, method: svm_tree, group: insomnia, rows: [[893, 6, 35, 0], [0, 1145, 0, 0], [19, 3, 432, 0], [0, 7, 0, 321]]}
  - {source: Table 5, method: svm_tree, group: sdb, rows: [[1372, 0, 0, 0], [0, 2329, 0, 0], [0, 0, 1418, 20], [51, 1, 15, 898]]}
  - {source: Table 6, method: svm_tree, group: rbd, rows: [[332, 0, 0, 0], [0, 620, 0, 0], [0, 0, 324, 41], [0, 0, 106, 31]]}
  - {source: Table 8, method: bagged_trees, labels: [healthy, insomnia, sdb, rbd], rows: [[13, 0, 0, 3], [0, 8, 0, 1], [0, 0, 3, 1], [2, 0, 0, 20]]}
pooled_matrices: {source: the sum of Tables 3 to 6, method: svm_tree}
restated:
  - {source: text above Table 8, method: bagged_trees, classes: 4, metric: "recall:rbd", claimed: 90.0}
# Table 7's means are claims. These are its p-values, and its deviations in the order of the groups.
anova:
  time_in_bed: {p: 0.000016, deviations: [101.17, 105.58, 127.33, 22.53]}
  sleep_time: {p: 0.75, deviations: [102.57, 96.25, 86.33, 66.43]}
  onset_latency: {p: 0.000011, deviations: [7.23, 81.07, 7.52, 7.31]}
  efficiency: {p: 0.00083, deviations: [5.23, 17.28, 11.61, 11.8]}
  share_w: {p: 0.0000017, deviations: [5.23, 17.46, 8.34, 11.8]}
  share_light: {p: 0.23, deviations: [7.36, 11.03, 18.55, 10.27]}
  share_deep: {p: 0.19, deviations: [6.19, 5.22, 10.11, 11.73]}
  share_rem: {p: 0.00000046, deviations: [4.61, 4.98, 2.27, 5.33]}
# What must hold between the means of one group.
relations:
  - {parts: [mean_sleep_time], at_most: mean_time_in_bed}
  - {parts: [mean_efficiency, mean_share_w], total: 100}
  - {parts: [mean_share_w, mean_share_light, mean_share_deep, mean_share_rem], total: 100}
