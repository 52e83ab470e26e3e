"""The keys of a ``job.ini`` that are used, and those known not to change a site's rates. No other may pass.

The names are those of OpenQuake 3.23's list of parameters, with a few that older engines took.
"""

import re

INPUT_ENDINGS = ("_file", "_csv", "_hdf5")
"""A key that ends so names files. The rest of it says what they are, whichever the ending."""

_USED_INPUTS = "source_model source_model_logic_tree gsim_logic_tree site_model sites"
_USED = """
    area_source_discretization complex_fault_mesh_spacing description discard_trts gsim maximum_distance
    minimum_magnitude reference_vs30_type reference_vs30_value rupture_mesh_spacing truncation_level
    width_of_mfd_bin
"""
_WHERE_AND_WHAT = """
    calculation_mode sites region region_constraint region_grid_spacing investigation_time
    intensity_measure_types intensity_measure_types_and_levels
"""
_OUTPUTS = """
    export_dir exports mean mean_hazard_curves max max_hazard_curves std quantiles quantile_hazard_curves poes
    individual_rlzs individual_curves hazard_maps uniform_hazard_spectra hazard_curves_from_gmfs use_rates
    ground_motion_fields compare_with_classical collect_rlzs mea_tau_phi postproc_func postproc_args imt_ref
    save_ruptures export_multi_curves gmf_max_gb asce_version secondary_perils poes_disagg iml_disagg
    disagg_bin_edges disagg_by_src disagg_outputs mag_bin_width distance_bin_width coordinate_bin_width
    num_epsilon_bins num_rlzs_disagg rlz_index epsilon_star max_sites_disagg
"""
_SAMPLING_AND_SHORT_CUTS = """
    random_seed ses_seed master_seed number_of_logic_tree_samples sampling_method oversampling
    ses_per_logic_tree_path number_of_ground_motion_fields pointsource_distance ps_grid_spacing collapse_level
    minimum_intensity split_sources ground_motion_correlation_model ground_motion_correlation_params
    cross_correlation spatial_correlation correlation_cutoff
"""
_RUNNING = """
    concurrent_tasks cache_distances cachedir cholesky_limit max_blocks max_data_transfer max_gmvs_chunk
    max_potential_gmfs max_potential_paths max_sites_correl max_sites_per_tile max_sites_per_gmf max_weight
    min_weight minimum_engine_version outs_per_task time_per_task tiling split_by_gsim job_id
    ignore_encoding_errors tile_spec
"""
_FOR_WHAT_IS_REFUSED = """
    reference_depth_to_1pt0km_per_sec reference_depth_to_2pt5km_per_sec reference_backarc reference_siteclass
    floating_x_step floating_y_step infer_occur_rates amplification_method soil_intensities vs30_tolerance
    reqv_ignore_sources
"""
"""They bear only on ground-motion models, sources or inputs that are themselves refused."""
_LOSSES = """
    aggregate_by reaggregate_by aggregate_loss_curves_types asset_correlation asset_hazard_distance
    asset_life_expectancy assets_per_site_limit avg_losses conditional_loss_poes discard_assets countries
    continuous_fragility_discretization discrete_damage_distribution ignore_covs ignore_master_seed
    ignore_missing_costs interest_rate limit_states lrem_steps_per_interval minimum_asset_loss
    modal_damage_state return_periods risk_investigation_time steps_per_interval time_event total_losses
    loss_curve_resolution insured_losses
"""
_LOSS_INPUT = re.compile(
    r"exposure|taxonomy_mapping|(re)?insurance|(\w+_)?(fragility|consequence|vulnerability(_retrofitted)?)"
)
_HARMLESS = (_WHERE_AND_WHAT, _OUTPUTS, _SAMPLING_AND_SHORT_CUTS, _RUNNING, _FOR_WHAT_IS_REFUSED, _LOSSES)
_PASSING = frozenset(" ".join([_USED, *_HARMLESS]).split())
_OFF = {
    "shift_hypo": ("false", "no", "0"),
    "horiz_comp_to_geom_mean": ("false", "no", "0"),
    "minimum_distance": ("0", "0.0"),
    "tectonic_region_type": ("*",),
}
"""The values at which a setting that is not modelled does nothing."""


def input_named_by(key: str) -> str | None:
    return key.rpartition("_")[0] if key.endswith(INPUT_ENDINGS) else None


def passes(key: str, value: str) -> bool:
    if (named := input_named_by(key)) is not None:
        return named in _USED_INPUTS.split() or bool(_LOSS_INPUT.fullmatch(named))
    return key in _PASSING or value.strip().lower() in _OFF.get(key, ())
