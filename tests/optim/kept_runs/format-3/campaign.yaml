problem: toy
description: ""
scenario:
  centre: inputs/centre-2.txt
  max_first: 5.0
  has_baseline: true
  decode_pause_s: 0.0
  decode_raises: false
  diary: ""
  held: []
  failing:
  - walk-1-2
  crashing: []
search:
  seed: 1
  rounds: 2
  budget: null
  population: 8
  islands:
  - count: 2
    algorithm:
    - name: walk
    - name: sade
      gen: 2
  - count: 1
    algorithm:
    - name: cmaes
      gen: 2
  topology: ring
  migrants: 1
  candidates: 2
  start_from: null
executor: {}
