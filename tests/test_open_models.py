import dataclasses
import shutil

import highspy
import pulp
import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model
from reference import CORE, all_sequences, optimum, tiny

import mmsp_models as mmsp

LINE = mmsp.example("skip-policy-section-4")
STARTING_WITH_3 = min(mmsp.evaluate(LINE, s).value for s in all_sequences(LINE) if s[0] == "3" and s[-1] == "2")


@pytest.mark.parametrize("solver", ["highs", "cbc", "appsi_highs"])
def test_a_constraint_on_the_pyomo_model(solver):
    opened = mmsp.pyomo_model(LINE)
    opened.model.mine = pyo.Constraint(expr=opened.model.assign["3", 1] + opened.model.assign["2", 5] == 2)
    found = opened.solve(solver)
    assert (found.status, found.value, found.sequence) == ("optimal", STARTING_WITH_3, opened.sequence())


def test_a_term_in_the_pyomo_objective():
    opened = mmsp.pyomo_model(LINE)
    opened.model.cost.expr += 1000 * (1 - opened.model.assign["2", 1]) + 7
    found = opened.solve()
    assert (found.sequence[0], found.model_value) == ("2", found.value + 7)


def test_a_constraint_on_the_cp_sat_model():
    opened = mmsp.cp_sat_model(LINE)
    opened.model.add_bool_and(opened.variables["assign"]["3", 1], opened.variables["assign"]["2", 5])
    assert opened.solve().value == STARTING_WITH_3
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    solver.solve(opened.model)
    assert mmsp.evaluate(LINE, opened.sequence(solver)).value == STARTING_WITH_3


def test_a_constraint_on_the_pulp_problem():
    opened = mmsp.pulp_model(LINE)
    with pytest.raises(mmsp.InputError, match="solve it first"):
        opened.sequence()
    opened.model += pulp.lpSum(opened.variables["assign"][key] for key in [("3", 1), ("2", 5)]) == 2
    assert opened.solve().value == STARTING_WITH_3
    opened.model += opened.variables["assign"]["2", 1] == 1
    assert opened.solve().status == "infeasible"


@pytest.mark.parametrize("solver", ["appsi_highs", "glpk"])
def test_another_pyomo_solver_by_name(solver):
    if solver == "glpk" and not shutil.which("glpsol"):
        pytest.skip("GLPK is not installed")
    result = mmsp.solve(LINE, method=solver, parameters={"formulation": "plain"})
    assert (result.status, result.value, result.found_by) == ("optimal", 58, solver)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("objective", [*CORE, mmsp.Setups()], ids=str)
def test_highs_reads_an_export_and_finds_the_same_optimum(objective, suffix, tmp_path):
    line = tiny(1, 5)
    names = ["Coupé rouge", "Coupe rouge", "车", "x >= 1\nEnd"]
    line = dataclasses.replace(
        line,
        models=[dataclasses.replace(model, name=name) for model, name in zip(line.models, names)],
        stations=[dataclasses.replace(station, name=f"Poste à {station.name}") for station in line.stations],
        setup_costs={},
        previous=names[:2],
    )
    mmsp.export(line, tmp_path / f"model{suffix}", objective)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(optimum(line, objective), abs=1e-4)
