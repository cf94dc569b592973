package dev.berth.cli.options

/** How many transfers run at once. */
internal class ParallelOptions : OptionGroup {
    private var limit: Int? = null

    var isParallel: Boolean = false
        private set

    var pipelineDepth: Int = 1
        private set

    val width: Int get() = if (isParallel) limit ?: DEFAULT_LIMIT else pipelineDepth

    override val options = listOf(
        Switch("-Z --parallel", "Fetch the URLs at the same time") { isParallel = it },
        Valued("--parallel-max", "count", "The most transfers at a time with -Z (default $DEFAULT_LIMIT)") { text ->
            limit = parseCount(text).takeIf { it > 0 }
        },
        Valued("--pipeline", "depth", "Send this many GETs or HEADs on a connection ahead of their answers") {
            pipelineDepth = parseCount(it, least = 1)
        },
    )

    private companion object {
        const val DEFAULT_LIMIT = 50
    }
}
