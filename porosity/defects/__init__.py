"""The defect population, which every source produces and every assessor reads.

`measures` and `neighbourhood` give the columns of `population`. `source` opens one from a
`record`, from `tables` or from meshes, and `selection` narrows it.

Other stages may import: ecd, measures, mesh_file, neighbourhood, population, pore_types, record,
repeats, scan_findings, selection, shape_export, source, tables, voxel_shape.
"""
