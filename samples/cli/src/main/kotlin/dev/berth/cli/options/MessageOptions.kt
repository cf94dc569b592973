package dev.berth.cli.options

/** What the run says on standard error. */
internal class MessageOptions : OptionGroup {
    private var isSilent = false
    private var insistsOnErrors = false

    var isVerbose: Boolean = false
        private set

    val showsErrors: Boolean get() = !isSilent || insistsOnErrors

    override val options = listOf(
        Switch("-s --silent", "Do not report failed transfers") { isSilent = it },
        Switch("-S --show-error", "Report them even with -s") { insistsOnErrors = it },
        Switch("-v --verbose", "Show every step, with credentials and cookies hidden") { isVerbose = it },
    )
}
