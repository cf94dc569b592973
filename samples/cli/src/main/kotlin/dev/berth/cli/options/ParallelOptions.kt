package dev.berth.cli.options

/** How many transfers run at once. */
internal class ParallelOptions : OptionGroup {
    private var isParallel = false
    private var limit: Int? = null

    val width: Int get() = if (isParallel) limit ?: DEFAULT_LIMIT else 1

    override val options = listOf(
        Switch("-Z --parallel", "Fetch the URLs at the same time") { isParallel = it },
        Valued("--parallel-max", "count", "The most transfers at a time with -Z (default $DEFAULT_LIMIT)") { text ->
            limit = parseCount(text).takeIf { it > 0 }
        },
    )

    private companion object {
        const val DEFAULT_LIMIT = 50
    }
}
