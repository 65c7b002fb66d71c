# Flake's boids gather into a flock, with the view rule off.
model: flake
steps: 1500
agents: {count: 40}
view: 0
