"""The papers, figure by figure: one folder a paper, one module a figure."""
