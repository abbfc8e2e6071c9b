problem: toy
scenario:
  centre: centre.txt
search:
  rounds: 4
  islands:
    - count: 2
      algorithm: [walk, {name: sade, gen: 2}]
    - algorithm: {name: cmaes, gen: 2}
