# One channel breaks into evenly spaced droplets.
model: boid-lenia
seed: 1
steps: 700
world: {size: [1, 1], boundary: wrap}
agents: {count: 960, channels: 1, start: disc, start_radius: 0.06, start_speed: 0.005}
radius: 0.05
dt: 0.25
max_speed: 0.05
damping: 0.98
pairs:
  same:
    separation: 0.0502
    alignment: 0.0456
    cohesion: 0.698
    alignment_decay: 1.5
    cohesion_decay: 1.5
    alignment_bumps:
      - {at: 0.958, width: 0.609, height: -0.686}
      - {at: 0.201, width: 0.595, height: 0.317}
    cohesion_bumps:
      - {at: 0.666, width: 0.162, height: 0.0385}
      - {at: 0.191, width: 0.376, height: 0.536}
