"""An OpenQuake hazard model as it is published: the job, its logic trees, its sources and its sites."""
