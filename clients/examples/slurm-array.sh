#!/bin/sh
# A Slurm job array in which every task runs one evaluation per CPU until the session stops.
#   sbatch [SBATCH_OPTION...] slurm-array.sh SESSION [WORK_OPTION...] -- PROGRAM ARG...
# The tasks inherit PATH, CMAESD_URL and CMAESD_TOKEN from the shell that submits them.
#SBATCH --job-name=cmaes
#SBATCH --array=1-10
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
#SBATCH --output=cmaes-%A-%a.log
# Shortly before the time limit, the task gives its unfinished trials back.
#SBATCH --signal=B:TERM@60
set -eu

session=${1:?give the name of a session, then -- and a program}
shift
exec cmaes work "$session" --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
