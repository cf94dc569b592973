package dev.berth.cli.options

/** The URLs, and the files that they go to. */
internal class TargetOptions : TransferGroup {
    private val urls = ArrayList<String>()
    private val files = ArrayList<String>()

    var resumes: Boolean = false
        private set

    val count: Int get() = urls.size
    val unusedFiles: List<String> get() = files.drop(urls.size)

    override val options = listOf(
        Valued("--url", "url", "A URL to fetch", ::add),
        Valued("-o --output", "file", "Write to a file, or - for stdout; one for each URL, in order") {
            require(it.isNotEmpty()) { "the file name is empty" }
            files += it
        },
        Valued("-C --continue-at", "-", "Download to the -o file so that it can be resumed, and resume") {
            require(it == "-") { "only - is supported, since a part is continued only where it is known to fit" }
            resumes = true
        },
    )

    fun add(url: String) {
        urls += url
    }

    fun urlAt(index: Int): String = urls[index]

    fun fileAt(index: Int): String? = files.getOrNull(index)

    override fun check() {
        require(urls.isNotEmpty()) { "A URL is missing; see --help" }
        require(!resumes || urls.indices.none { fileAt(it) in setOf(null, "-", "/dev/stdout") }) {
            "--continue-at needs -o with a file for each URL"
        }
    }
}
