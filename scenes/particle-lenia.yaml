# Particle Lenia's published defaults: 200 particles form a cell.
model: particle-lenia
steps: 5000
