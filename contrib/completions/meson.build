# The keys that each program's -o takes.
config_keys = {
	'mwsc': '''
		BatchMode Clipboard ConfirmFiles ConsoleCommand DNSServer DNSTrustAnchorFile DownloadFolder
		Encoding Files Gamepads GreeterOnly HostKeyAlias HostName IdentityFile MaxBandwidth
		Microphone OpenLinks Port ProxyCommand Quality ReconnectTime RemoteProgram SoundBuffer
		SlurmOptions SoundFormat Speaker SSHCommand StrictHostKeyChecking Transport User UseSlurm
		UseSSH VerifyHostKeyDNS
	''',
	'mwsd': '''
		AllowGroups AllowUsers Announce AnnounceName AuthorizedKeysFile Clipboard DetachedTime
		DeviceDomain Devices DNSServer DNSTrustAnchorFile Files Gamepads GPUs GraceTime
		GreeterFolders GreeterIdleTime Guests ListenAddress LoginGraceTime MaxBandwidth MaxGreeters
		MaxSessions MaxStartups Microphone PasswordAuthentication PermitRootLogin Port
		SessionMemoryMiB SessionTasks StrictModes Transport UserDevices
	''',
}

shell_folders = {
	'bash': 'bash-completion/completions',
	'fish': 'fish/vendor_completions.d',
	'zsh': get_option('zsh-completions'),
}

foreach program : (with_client ? ['mwsc'] : []) + (with_server ? ['mwsctl', 'mwsd'] : [])
	foreach shell, name : { 'bash': program, 'fish': program + '.fish', 'zsh': '_' + program }
		script = files(shell / name)
		if program in config_keys
			script = configure_file(
				input: script,
				output: name,
				configuration: { 'keys': ' '.join(config_keys[program].split()) },
			)
		endif
		install_data(script, install_dir: get_option('datadir') / shell_folders[shell])
	endforeach
endforeach
