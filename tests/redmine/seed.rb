# Fills a new Redmine with simulated issues, and writes two API keys into the folder given.
# It goes through the models because the REST API cannot back-date an issue.
folder = ARGV.fetch(0)
Setting.rest_api_enabled = '1'
Setting.notified_events = []

admin = User.current = User.find_by!(login: 'admin')
admin.update!(password: SecureRandom.hex(16), must_change_passwd: false)
reader = User.create!(login: 'qa', firstname: 'Quinn', lastname: 'Abara', mail: 'qa@example.invalid')
reader.pref.update!(time_zone: 'Hawaii') # so that a time sent without its zone would go wrong
{ admin: admin, reader: reader }.each { |name, user| File.write("#{folder}/#{name}", user.api_key) }

bug, feature = %w[Bug Feature].map { |name| Tracker.find_by!(name: name) }
severity = IssueCustomField.create!(
  name: 'Severity', field_format: 'string', is_for_all: true, is_filter: true, trackers: [bug]
)

# "archive" is only read, and spans two pages. Tests change the others.
{ 'archive' => 120, 'active' => 8, 'nightly' => 30 }.each do |identifier, size|
  project = Project.create!(name: identifier, identifier: identifier, is_public: true)
  Member.create!(project: project, user: reader, roles: [Role.find_by!(name: 'Manager')])
  category = project.issue_categories.create!(name: 'checkout')
  statuses = { 2 => %w[Closed], 3 => %w[Closed New], 4 => %w[Rejected], 5 => %w[Resolved] }

  1.upto(size) do |number|
    issue = Issue.create!(
      project: project, author: admin, subject: "Fault #{number}", category: category,
      tracker: number == 6 ? feature : bug, is_private: number == 7,
      custom_field_values: { severity.id => number == 1 ? 'critical' : 'minor' }
    )
    times = { created_on: Time.utc(2025, 3, 1, 12) + number.days }
    times[:updated_on] = times[:created_on]
    statuses.fetch(number, []).each do |name|
      issue = Issue.find(issue.id)
      issue.init_journal(admin)
      issue.update!(status: IssueStatus.find_by!(name: name))
      times[:updated_on] += 2.hours
      times[:closed_on] = times[:updated_on] if issue.closed?
    end
    Issue.where(id: issue.id).update_all(times)
  end
end

# A key/value list reaches the API as the ids of its options. The last, with id 5, is the worst.
rated = Project.create!(name: 'rated', identifier: 'rated', is_public: true)
incident = Tracker.create!(name: 'Defect', default_status: IssueStatus.find_by!(name: 'New'))
rated.trackers = [incident]
Member.create!(project: rated, user: reader, roles: [Role.find_by!(name: 'Manager')])
options = IssueCustomField.create!(name: 'Bug severity', field_format: 'enumeration', is_for_all: true, trackers: [incident])
worst = %w[Trivial Minor Major Critical Blocker].map { |name| options.enumerations.create!(name: name, active: true) }.last
Issue.create!(
  project: rated, author: admin, subject: 'Fault 1', tracker: incident,
  custom_field_values: { options.id => worst.id.to_s }
)

# Nine releases, 100 days apart, and one to come. Each bug is to be fixed in the last.
shop = Project.create!(name: 'shop', identifier: 'shop', is_public: false, trackers: [bug])
Member.create!(project: shop, user: reader, roles: [Role.find_by!(name: 'Reporter')])
found_in = IssueCustomField.create!(name: 'Found in version', field_format: 'version', projects: [shop], trackers: [bug])
[shop, bug].each(&:reload) # they remember their custom fields
versions = (0..9).map { |minor| shop.versions.create!(name: "1.#{minor}", effective_date: Date.today - 890 + 100 * minor) }
versions.each_with_index do |version, minor|
  after = minor < 9 ? [3, 9, 20, 34, 51, 70].first(3 + minor % 4) : []
  ([-40, -25, -15] + after).each do |day|
    issue = Issue.create!(
      project: shop, author: admin, subject: 'It breaks', tracker: bug, fixed_version: versions.last,
      custom_field_values: { found_in.id => version.id.to_s }
    )
    time = (version.effective_date + day).to_time + 12.hours
    Issue.where(id: issue.id).update_all(created_on: time, updated_on: time)
  end
end
versions.first(9).each { |version| version.update!(status: 'closed') }

# "plugin" is late with 2.1, and shares it. The versions of "platform" show in its list too.
platform = Project.create!(name: 'platform', identifier: 'platform', is_public: true)
plugin = Project.create!(name: 'plugin', identifier: 'plugin', is_public: true, parent: platform)
plugin.versions.create!(name: '2.0', effective_date: Date.new(2025, 1, 10), status: 'closed')
plugin.versions.create!(name: '2.1', effective_date: Date.new(2025, 4, 2), sharing: 'descendants')
{ '2.0' => Date.new(2024, 6, 1), '7.0' => Date.new(2025, 6, 1), '7.1' => Date.today + 30 }.each do |name, day|
  platform.versions.create!(name: name, effective_date: day, sharing: 'descendants', status: day.past? ? 'closed' : 'open')
end
Issue.create!(
  project: plugin.reload, author: admin, subject: 'Fault 1', tracker: bug, fixed_version: platform.versions.find_by!(name: '7.1')
)
