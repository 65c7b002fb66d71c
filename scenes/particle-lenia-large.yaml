# 65,536 particles condense into a tissue of cells.
model: particle-lenia
steps: 500
world: {size: [400, 400]}
agents: {count: 65536, start: uniform}
