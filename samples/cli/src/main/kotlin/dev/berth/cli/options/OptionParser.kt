package dev.berth.cli.options

import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Failure
import dev.berth.cli.io.NOT_TEXT
import dev.berth.cli.io.hasRawBytes
import picocli.CommandLine
import picocli.CommandLine.Model.CommandSpec
import picocli.CommandLine.Model.OptionSpec
import picocli.CommandLine.Model.PositionalParamSpec

/** Has picocli split a command line, and hands each option and URL to [invocation] in the order given. */
internal class OptionParser(private val invocation: Invocation) {
    private val commandLine: CommandLine = CommandLine(specification())
        .setExpandAtFiles(false)
        .setInterpolateVariables(false)
        // With picocli's `=`, the value in `-d=1` would lose its first character.
        .setSeparator(" ")

    fun parse(arguments: List<String>) {
        try {
            commandLine.parseArgs(*arguments.toTypedArray())
        } catch (cause: CommandLine.UnmatchedArgumentException) {
            throw unknown(cause.unmatched.first(), cause)
        } catch (cause: CommandLine.ParameterException) {
            throw cause.cause ?: Failure(ExitCode.USAGE, cause.message.orEmpty(), cause)
        }
    }

    fun help(): String = commandLine.setUsageHelpWidth(HELP_WIDTH).setUsageHelpLongOptionsMaxWidth(NAMES_WIDTH)
        .getUsageMessage(CommandLine.Help.Ansi.OFF)

    private fun specification(): CommandSpec = CommandSpec.create().apply {
        usageMessage().customSynopsis("java -jar berth.jar [options] URL...").sortOptions(false)
        val urls = PositionalParamSpec.builder().index("0..*").arity("0..*").type(List::class.java).hidden(true)
        addPositional(urls.parameterConsumer { rest, _, _ -> addUrl(rest.pop()) }.build())
        invocation.options.flatMap(::specsOf).forEach { addOption(it.build()) }
    }

    private fun specsOf(option: Option): List<OptionSpec.Builder> {
        val spec = OptionSpec.builder(option.names.toTypedArray()).description(option.help)
        return when (option) {
            is Flag -> listOf(spec.parameterConsumer { _, _, _ -> current(option).raise() })

            is Switch -> listOf(
                spec.parameterConsumer { _, _, _ -> current(option).set(true) },
                OptionSpec.builder("--no-${option.longName.removePrefix("--")}").hidden(true)
                    .parameterConsumer { _, _, _ -> current(option).set(false) },
            )

            is Valued -> listOf(
                spec.type(String::class.java).paramLabel("<${option.label}>")
                    .parameterConsumer { rest, _, _ -> give(current(option), rest.removeLastOrNull()) },
            )
        }
    }

    /** Picocli takes `-` and negative numbers for operands, but no URL starts so. */
    private fun addUrl(word: String) {
        if (word.startsWith('-')) throw unknown(word)
        if (hasRawBytes(word)) throw Failure(ExitCode.USAGE, NOT_TEXT)
        invocation.addUrl(word)
    }

    private fun unknown(word: String, cause: Throwable? = null): Failure {
        // What follows the name may be a secret.
        val name = if (word.startsWith("--")) word.substringBefore('=') else word.take(2)
        val isKnown = name in commandLine.commandSpec.optionsMap()
        val problem = if (isKnown) "Option $name takes no \"=\"" else "Unknown option $name"
        return Failure(ExitCode.USAGE, "$problem; see --help", cause)
    }

    private fun give(option: Valued, value: String?) = try {
        requireNotNull(value) { "a value is missing" }
        if (!option.takesBytes && hasRawBytes(value)) throw Failure(ExitCode.USAGE, NOT_TEXT)
        option.take(value)
    } catch (cause: IllegalArgumentException) {
        throw Failure(ExitCode.USAGE, "Option ${option.longName}: ${cause.message}", cause)
    }

    /** The option of this name in the section that is being read. */
    private inline fun <reified T : Option> current(option: T): T =
        invocation.options.first { it.longName == option.longName } as T

    private companion object {
        const val HELP_WIDTH = 100
        const val NAMES_WIDTH = 30
    }
}
