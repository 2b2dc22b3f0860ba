function __mwsc_hosts
    set -l own ~/.config/mws
    test -n "$XDG_CONFIG_HOME"; and set own $XDG_CONFIG_HOME/mws
    set -l user (commandline -ct | string match -r '^.*@'; or echo '')
    begin
        __fish_print_hostnames
        cat {$own,/etc/mws}/{config,known_hosts} 2>/dev/null | tr -d '\r' | awk '
            tolower($1) ~ /^(host$|sha256:)/ {
                for (i = 2; i <= NF && $i !~ /^#/; i++) if ($i ~ /^[[:alnum:]._-]+$/) print $i
            }'
    end | while read -l name
        echo $user$name
    end
end

function __mwsc_has_host
    set -l words (commandline -opc)
    argparse -i h/host= l/local console join= p/port= i/identity=+ F= o=+ encoding= quality= \
        screenshot= proxy-command= -- $words[2..] 2>/dev/null
    set -q _flag_h; or set -q _flag_l; or set -q _flag_console; or set -q _flag_join
    or string match -qv -- '-*' $argv
end

complete -c mwsc -f
complete -c mwsc -n 'not __mwsc_has_host' -a '(__mwsc_hosts)'
complete -c mwsc -n __mwsc_has_host -a '(__fish_complete_command)'
complete -c mwsc -s h -l host -xa '(__mwsc_hosts)' -d 'The host, given as an option'
complete -c mwsc -s l -l local -d 'The host is this machine'
complete -c mwsc -s c -l command -d 'The command is all that follows'
complete -c mwsc -s p -l port -x -d 'The port of mwsd'
complete -c mwsc -s i -l identity -rF -d 'Log in with this SSH key'
complete -c mwsc -s F -rF -d 'Read another configuration file'
complete -c mwsc -s o -xa '(printf "%s=\n" @keys@)' -d 'Set an option of that file'
complete -c mwsc -s v -l verbose -d 'Say what is going on'
complete -c mwsc -l list -d 'List your sessions'
complete -c mwsc -l json -d 'Print JSON'
complete -c mwsc -l resume -d 'Resume a session'
complete -c mwsc -l end -x -d 'End a session'
complete -c mwsc -l keep -d 'Keep the session if the link is lost'
complete -c mwsc -l join -x -d 'Join a session as a guest'
complete -c mwsc -l apps -d 'List the programs of the host'
complete -c mwsc -l app -x -d 'Start one of those programs'
complete -c mwsc -l install-apps -d 'Put them in the menu here'
complete -c mwsc -l remove-apps -d 'Take them out of the menu'
complete -c mwsc -l encoding -xa 'auto lossless av1' -d 'How pictures are coded'
complete -c mwsc -l quality -kxa '(seq 10)' -d 'The quality of moving pictures'
complete -c mwsc -l stats -d 'Print figures each second'
complete -c mwsc -l screenshot -rF -d 'Save the first window'
complete -c mwsc -l ssh -d 'Go through ssh'
complete -c mwsc -l proxy-command -x -d 'Go through a command'
complete -c mwsc -l slurm -d 'Run as a job on a cluster'
complete -c mwsc -l portal -d 'Make this machine a thin client'
complete -c mwsc -l console -d 'Run a resumable desktop on this screen'
complete -c mwsc -l enroll -d 'Make this device and the host known to each other'
complete -c mwsc -l doctor -d 'Check each step of the way to the host'
complete -c mwsc -l fingerprint -d 'Print the line for authorized_devices'
complete -c mwsc -l help -d 'Print the usage'
complete -c mwsc -l version -d 'Print the version'
