"""Other solvers, reading our exports from files."""

import highspy
import pyscipopt
import swiglpk as glpk


def highs_optimum(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getInfo().objective_function_value


def scip_optimum(path):
    """For SMPS, `path` is the core."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    for suffix in (".cor", ".tim", ".sto") if path.suffix == ".cor" else (path.suffix,):
        model.readProblem(str(path.with_suffix(suffix)))
    model.optimize()
    assert model.getStatus() == "optimal"
    return model.getObjVal()


def glpk_optimum(path):
    glpk.glp_term_out(glpk.GLP_OFF)
    problem = glpk.glp_create_prob()
    try:
        if path.suffix == ".lp":
            assert glpk.glp_read_lp(problem, None, str(path)) == 0
        else:
            assert glpk.glp_read_mps(problem, glpk.GLP_MPS_FILE, None, str(path)) == 0
        assert glpk.glp_simplex(problem, None) == 0
        assert glpk.glp_get_status(problem) == glpk.GLP_OPT
        if glpk.glp_get_num_int(problem):
            assert glpk.glp_intopt(problem, None) == 0 and glpk.glp_mip_status(problem) == glpk.GLP_OPT
            return glpk.glp_mip_obj_val(problem)
        return glpk.glp_get_obj_val(problem)
    finally:
        glpk.glp_delete_prob(problem)
