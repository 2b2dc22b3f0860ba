set -l sessions "(mwsctl list 2>/dev/null | string match -r '^[0-9]+')"
set -l after __fish_seen_subcommand_from

complete -c mwsctl -f
complete -c mwsctl -l json -d 'Print JSON'
complete -c mwsctl -l help -d 'Print the usage'
complete -c mwsctl -l version -d 'Print the version'

complete -c mwsctl -n __fish_use_subcommand -a list -d 'List the sessions'
complete -c mwsctl -n __fish_use_subcommand -a status -d 'Show all about a session'
complete -c mwsctl -n __fish_use_subcommand -a detach -d 'Let its terminal go'
complete -c mwsctl -n __fish_use_subcommand -a end -d 'End its programs'
complete -c mwsctl -n __fish_use_subcommand -a run -d 'Start a command in it'
complete -c mwsctl -n __fish_use_subcommand -a send -d 'Send files to its terminal'
complete -c mwsctl -n __fish_use_subcommand -a share -d 'Invite a guest'
complete -c mwsctl -n __fish_use_subcommand -a windows -d 'List the windows that can be shared'
complete -c mwsctl -n __fish_use_subcommand -a guests -d 'List the guests and invitations'
complete -c mwsctl -n __fish_use_subcommand -a admit -d 'Let a guest in'
complete -c mwsctl -n __fish_use_subcommand -a unshare -d 'Send guests away'
complete -c mwsctl -n __fish_use_subcommand -a doctor -d 'Check this workstation'

complete -c mwsctl -n "$after status detach end" -a $sessions
complete -c mwsctl -n "$after run" -a '(__fish_complete_command)'
complete -c mwsctl -n "$after run" -l wait -d 'Wait for the command'
complete -c mwsctl -n "$after send" -F
complete -c mwsctl -n "$after share windows guests admit unshare" -l session -xa $sessions \
    -d 'The session'
complete -c mwsctl -n "$after share" -l all -d 'Share every window'
complete -c mwsctl -n "$after share" -l window -x -d 'Share this window'
complete -c mwsctl -n "$after share" -l sound -d 'Let the guest hear'
complete -c mwsctl -n "$after share" -l dialogs -d 'Share its dialogs too'
complete -c mwsctl -n "$after share" -l expires -x -d 'How long the invitation lasts'
complete -c mwsctl -n "$after share admit" -l control -d 'Let the guest type and click'
complete -c mwsctl -n "$after admit" -l view -d 'Let the guest look only'
