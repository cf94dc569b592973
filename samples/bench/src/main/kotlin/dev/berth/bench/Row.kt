package dev.berth.bench

/** All that was measured of one contender. */
internal class Row(val name: String, val warmUp: WarmUp?, val samples: List<Sample>) {
    val rate = checkNotNull(median { it.rate })

    fun median(figure: (Sample) -> Number?): Double? {
        val sorted = samples.mapNotNull { figure(it)?.toDouble() }.sorted().ifEmpty { return null }
        return (sorted[(sorted.size - 1) / 2] + sorted[sorted.size / 2]) / 2
    }
}
