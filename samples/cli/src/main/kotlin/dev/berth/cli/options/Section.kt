package dev.berth.cli.options

import dev.berth.cli.io.Console

/** The URLs between two `--next`, and their options. */
internal class Section(console: Console) {
    val targets = TargetOptions()
    val response = ResponseOptions()
    private val data = DataOptions(console)
    private val redirects = RedirectOptions()
    val method = MethodOptions(data, redirects)

    /** Every group, in the order in which they shape a request and appear in the help. */
    val groups: List<TransferGroup> = listOf(
        targets,
        method,
        HeaderOptions(console),
        data,
        response,
        redirects,
        TimeoutOptions(),
        TlsOptions(),
        VersionOptions(),
    )

    val includesHeads: Boolean get() = response.includesHeads || method.isHead

    fun check() = groups.forEach { it.check() }
}
