package dev.berth.cli.options

/** What the run says on standard error. */
internal class MessageOptions : OptionGroup {
    private var insistsOnErrors = false
    private var wantsProgress = true

    var isSilent: Boolean = false
        private set

    var isVerbose: Boolean = false
        private set

    val showsErrors: Boolean get() = !isSilent || insistsOnErrors
    val showsProgress: Boolean get() = !isSilent && wantsProgress

    override val options = listOf(
        Switch("-s --silent", "Show no progress, warnings or failed transfers") { isSilent = it },
        Switch("-S --show-error", "Report failed transfers even with -s") { insistsOnErrors = it },
        Flag("--no-progress-meter", "Show no progress bar") { wantsProgress = false },
        Switch("-v --verbose", "Show every step, with credentials and cookies hidden") { isVerbose = it },
    )
}
