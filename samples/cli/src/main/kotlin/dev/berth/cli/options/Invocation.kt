package dev.berth.cli.options

import dev.berth.cli.io.Console
import dev.berth.cli.io.InputFiles
import dev.berth.cookie.MemoryCookieJar

/** What the command was asked for. */
internal enum class Action { TRANSFER, DEMO, HELP, VERSION }

/** A whole command line: the groups that hold for the run, and its sections. */
internal class Invocation(private val console: Console, private val environment: Map<String, String>) : AutoCloseable {
    private val files = InputFiles(console)
    private val jar = lazy { MemoryCookieJar() }
    private val sections = mutableListOf(newSection())

    val messages = MessageOptions()
    val parallel = ParallelOptions()
    val wire = WireOptions(console)

    var action: Action = Action.TRANSFER
        private set

    private val runOptions = listOf(messages, parallel, wire).flatMap { it.options } + listOf(
        Flag("-: --next", "Start afresh with the options for the next URLs") { sections += newSection() },
        Flag("--demo", "Show the library at work against a built-in server") { action = Action.DEMO },
        Flag("-h --help", "Show this help") { action = Action.HELP },
        Flag("-V --version", "Show the version") { action = Action.VERSION },
    )

    /** Every option, bound to the section that is being read. */
    val options: List<Option> get() = sections.last().groups.flatMap { it.options } + runOptions

    fun addUrl(url: String) = sections.last().targets.add(url)

    /** The sections, once it is clear that all of them make sense. */
    fun checkedSections(): List<Section> = sections.onEach(Section::check)

    override fun close() = files.use {
        wire.close()
        sections.flatMap { it.groups }.filterIsInstance<AutoCloseable>().forEach { it.close() }
    }

    private fun newSection() = Section(console, files, jar, environment)
}
