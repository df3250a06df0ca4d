"""Each kind of problem, in a folder of its own. Importing this package registers them."""

from baselines.kinds.campaign.problem import CampaignProblem
from baselines.kinds.farm.problem import FarmProblem
from baselines.kinds.gearbox.family.problem import FamilyProblem
from baselines.kinds.gearbox.problem import GearboxProblem
from baselines.kinds.whole.problem import WholeProblem
from baselines.problem.table import register

for _kind in (GearboxProblem, FarmProblem, WholeProblem, CampaignProblem, FamilyProblem):
    register(_kind)
