import numpy as np
import pytest

from rhfa_analysis import InputError
from rhfa_analysis.properties import gases

T_K = np.arange(300.0, 1201.0, 100.0)

# Raed (2013), appendix B, at 1 bar: conductivity in 0.1 mW/(m K), mean free path in 0.1 nm, and
# heat capacity in J/(kg K).
APPENDIX_B = {
    "Kr": (
        [96, 123, 148, 171, 192, 211, 230, 247, 263, 279],
        [571, 762, 952, 1142, 1333, 1523, 1714, 1904, 2094, 2285],
        248.1,
    ),
    "Ar": (
        [177, 219, 259, 297, 334, 369, 403, 435, 466, 495],
        [727, 970, 1212, 1455, 1697, 1940, 2182, 2425, 2667, 2910],
        520.3,
    ),
    "N2": (
        [256, 325, 390, 450, 507, 562, 615, 667, 719, 771],
        [681, 908, 1135, 1362, 1589, 1816, 2043, 2270, 2497, 2724],
        [1039.1, 1044.0, 1056.6, 1075.3, 1097.6, 1121.3, 1144.6, 1166.7, 1186.8, 1204.8],
    ),
    "He": (
        [1543, 1884, 2202, 2501, 2786, 3058, 3321, 3577, 3827, 4073],
        [2017, 2689, 3361, 4034, 4706, 5378, 6050, 6723, 7395, 8067],
        5193.2,
    ),
}
CAS = {
    "He": "7440-59-7",
    "N2": "7727-37-9",
    "Ar": "7440-37-1",
    "Kr": "7439-90-9",
    "Xe": "7440-63-3",
    "air": "132259-10-0",
}
# chemicals calls pandas in a way that pandas has deprecated.
reads_chemicals_tables = pytest.mark.filterwarnings("ignore:The 'float_precision' argument")


@pytest.mark.parametrize("gas", APPENDIX_B)
def test_the_published_gas_table(gas):
    conductivity, path, heat_capacity = APPENDIX_B[gas]
    assert gases.conductivity(gas, T_K) * 1e4 == pytest.approx(conductivity, abs=0.51)
    assert gases.mean_free_path(gas, T_K, 1e5) * 1e10 == pytest.approx(path, abs=0.51)
    assert gases.heat_capacity(gas, T_K) == pytest.approx(heat_capacity, rel=0.005)


@pytest.mark.parametrize(("gas", "nm"), [("He", 352), ("N2", 119), ("Ar", 127), ("Kr", 99.6)])
def test_mean_free_path_at_250_c(gas, nm):
    assert gases.mean_free_path(gas, 523.15, 1e5) * 1e9 == pytest.approx(nm, rel=0.003)


@reads_chemicals_tables
@pytest.mark.parametrize("gas", gases.GASES)
def test_polynomials_are_those_of_chemicals(gas):
    from chemicals import thermal_conductivity, viscosity

    for ours, table in (
        (gases.conductivity, thermal_conductivity.k_data_VDI_PPDS_10),
        (gases.viscosity, viscosity.mu_data_VDI_PPDS_8),
    ):
        coefficients = [table.at[CAS[gas], letter] for letter in "EDCBA"]
        assert ours(gas, T_K) == pytest.approx(np.polyval(coefficients, T_K), rel=1e-12)


@reads_chemicals_tables
@pytest.mark.parametrize("gas", ["He", "N2", "Ar", "air"])
def test_the_whole_range_agrees_with_perrys_correlation(gas):
    from chemicals import dippr, thermal_conductivity

    row = thermal_conductivity.k_data_Perrys_8E_2_314.loc[CAS[gas]]
    for t_k in np.linspace(*gases.GASES[gas].range_k, 10):
        expected = dippr.EQ102(t_k, row.C1, row.C2, row.C3, row.C4)
        assert gases.conductivity(gas, t_k) == pytest.approx(expected, rel=0.06)


def test_heat_capacity_of_air_against_lemmon():
    from chemicals import air

    for t_k in T_K:
        tau = air.lemmon2000_air_T_reducing / t_k
        c_p = (1 - tau**2 * air.lemmon2000_air_d2A0_dtau2(tau, 1e-9)) * 287.117
        assert gases.heat_capacity("air", t_k) == pytest.approx(c_p, rel=0.006)


@pytest.mark.parametrize("gas", gases.GASES.values(), ids=gases.GASES)
def test_diameters_are_the_hard_spheres_of_the_viscosity(gas):
    mass = gas.molar_mass_kg_mol / 6.02214076e23
    area = (
        5 / 16 * np.sqrt(mass * 1.380649e-23 * 273.15 / np.pi) / gases.viscosity(gas.name, 273.15)
    )
    assert gas.diameter_m == pytest.approx(np.sqrt(area), rel=0.03)


@pytest.mark.parametrize("t_k", [150.0, 2100.0, np.nan, np.array([300.0, np.nan])])
def test_a_temperature_out_of_range_is_refused(t_k):
    with pytest.raises(InputError, match="known from -73 to 1727 °C"):
        gases.conductivity("N2", t_k)


def test_names_ignore_case_and_unknown_ones_are_refused():
    assert gases.lookup(" he ").name == "He"
    with pytest.raises(InputError, match="He, N2, air"):
        gases.lookup("CO2")
