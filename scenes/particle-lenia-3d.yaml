# Particle Lenia in 3D, with its kernel normalized.
model: particle-lenia
steps: 2000
world: {size: [60, 60, 60]}
agents: {count: 1500, start_radius: 6}
w_k: 0
