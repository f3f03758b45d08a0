from tests.srgm.sources.standins.azure_devops import AzureDevOps
from tests.srgm.sources.standins.bugzilla import Bugzilla
from tests.srgm.sources.standins.jira import JiraCloud, JiraDataCenter
from tests.srgm.sources.standins.linked import Gitea, GitHub, GitLab
from tests.srgm.sources.standins.redmine import Redmine

STAND_INS = (GitHub, GitLab, Gitea, JiraCloud, JiraDataCenter, Bugzilla, Redmine, AzureDevOps)
