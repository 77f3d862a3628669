def test_a_bad_row_of_the_table_or_the_plan_marks_its_material_alone(plant):
    plant.edit('# material_table = "materials.xlsx"', 'material_table = "materials.csv"')
    plant.edit('# demand_plan = "demand.csv"', 'demand_plan = "demand.csv"')
    (plant.folder / "materials.csv").write_text("material,demand_per_day\n1,lots\n2,5\n3,5")
    (plant.folder / "demand.csv").write_text("material,date,TEU\n2,2026-08-03,\n3,2026-08-03,0")

    materials = plant.site.materials

    assert materials["1"].fault.startswith('materials.csv, row 2: demand_per_day is "lots"')
    assert materials["2"].fault.startswith("In the demand plan: demand.csv, row 2: TEU is blank")
    assert materials["100234"].fault is materials["3"].fault is None
    assert materials["3"].case.demand.periods[0].teu_per_day == 0


def materials_of(plant, table):
    plant.edit('# material_table = "materials.xlsx"', 'material_table = "materials.csv"')
    (plant.folder / "materials.csv").write_text(table)
    return plant.site.materials


def test_a_blank_demand_keeps_that_of_the_like_material_in_either_unit(plant):
    materials = materials_of(plant, "material,like,unit\n1,100234,\n2,100234,t")

    for number in ("1", "2"):
        assert materials[number].fault is None
        assert materials[number].case == materials["100234"].case


def test_without_like_a_blank_cell_never_takes_another_materials_value(plant):
    plant.edit("capacity = 175", 'capacity = 175\nplanners = ["soda@example.org"]')
    table = "material,demand_per_day,capacity,rail_lead_days,planners\n1,,90,9,\n2,5,,,\n3,5,90,9,"

    materials = materials_of(plant, table)

    assert "row 2: demand_per_day: no value" in materials["1"].fault
    assert "row 3: capacity, rail_lead_days: no value" in materials["2"].fault
    assert materials["3"].fault is None
    assert materials["3"].planners == tuple(plant.site.settings.mail.recipients)


def test_a_density_is_never_taken_from_another_material(plant):
    plant.edit("capacity = 175", "capacity = 175\ndensity_kg_per_m3 = 792")

    materials = materials_of(plant, "material,like,density_kg_per_m3\n1,100234,\n2,100234,1530")

    assert [item.wanted.density_kg_per_m3 for item in materials.values()] == [792, None, 1530]


def test_a_capacity_below_every_load_is_refused(plant):
    materials = materials_of(plant, "material,demand_per_day,capacity\n1,5,19\n2,5,20")

    assert "capacity: 19 TEU holds no load" in materials["1"].fault
    assert materials["2"].fault is None
    plant.edit("capacity = 175", "capacity = 1.750")
    assert "materials.100234.capacity" in plant.do("run", "--offline", exit_code=2).stderr


def test_a_land_mode_without_a_rate_stops_its_material_and_not_the_site(plant):
    plant.append(
        '[materials.2]\nlike = "100234"\ndemand_per_day = 5\n'
        'order_types.lorry = { mode = "LKW", quantity = 1, lead_days = 2 }'
    )

    materials = plant.site.materials

    assert "materials.2.order_types.lorry.eur_per_teu: missing" in materials["2"].fault
    assert materials["100234"].fault is None


def test_the_table_takes_the_terms_of_a_plant_that_varies(plant):
    materials = materials_of(
        plant,
        "material;like;usage_spread;minimum_stock_days;shortage_eur_per_tonne;rail_most_per_day;"
        "rail_late_days_percent;rail_eur_per_tonne\n1;100234;20 %;3;100;2;70 20 10;10",
    )

    case = materials["1"].case
    (rail,) = (kind for kind in case.order_types if kind.name == "rail")
    assert (case.usage.spread, case.minimum_stock_days, case.shortage_eur_per_teu) == (0.2, 3, 1200)
    assert (rail.most_per_day, rail.late_days_percent, rail.eur_per_teu) == (2, (70, 20, 10), 120)
