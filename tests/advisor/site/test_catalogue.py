def test_a_bad_row_of_the_table_or_the_plan_marks_its_material_alone(plant):
    plant.edit('# material_table = "materials.xlsx"', 'material_table = "materials.csv"')
    plant.edit('# demand_plan = "demand.csv"', 'demand_plan = "demand.csv"')
    (plant.folder / "materials.csv").write_text("material,demand_per_day\n1,lots\n2,5\n3,5")
    (plant.folder / "demand.csv").write_text("material,date,TEU\n2,2026-08-03,\n3,2026-08-03,0")

    materials = plant.site.materials

    assert materials["1"].fault.startswith('materials.csv, row 2: demand_per_day is "lots"')
    assert materials["2"].fault.startswith("demand.csv, row 2: TEU is blank")
    assert materials["100234"].fault is materials["3"].fault is None
    assert materials["3"].case.demand.periods[0].teu_per_day == 0
