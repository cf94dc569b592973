package dev.berth.cli.options

/** The URLs, and the files that they go to. */
internal class TargetOptions : TransferGroup {
    private val urls = ArrayList<String>()
    private val files = ArrayList<String>()

    override val options = listOf(
        Valued("--url", "url", "A URL to fetch", ::add),
        Valued("-o --output", "file", "Write to a file, or - for stdout; one for each URL, in order") {
            require(it.isNotEmpty()) { "the file name is empty" }
            files += it
        },
    )

    fun add(url: String) {
        urls += url
    }

    /** Each URL with its file, if it has one. */
    fun pairs(): List<Pair<String, String?>> = urls.mapIndexed { index, url -> url to files.getOrNull(index) }

    override fun check() = require(urls.isNotEmpty()) { "A URL is missing; see --help" }
}
