package dev.berth.cli.options

import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Failure
import dev.berth.message.Url

/** The URLs, and the files that they go to. */
internal class TargetOptions : TransferGroup {
    private val urls = ArrayList<String>()

    /** Null stands for the name in the URL. */
    private val files = ArrayList<String?>()
    private var isGlobOff = false
    private var isPathAsIs = false

    var resumes: Boolean = false
        private set

    val count: Int get() = urls.size
    val unusedOptions: List<String> get() = files.drop(urls.size).map { if (it == null) "-O" else "-o $it" }

    override val options = listOf(
        Valued("--url", "url", "A URL to fetch", take = ::add),
        Switch("-g --globoff", "Take a backslash before a bracket or brace in a URL as itself") { isGlobOff = it },
        Switch("--path-as-is", "Send the . and .. segments of a path") { isPathAsIs = it },
        Valued("-o --output", "file", "Write to a file, or - for stdout; one for each URL, in order") {
            require(it.isNotEmpty()) { "the file name is empty" }
            files += it
        },
        Flag("-O --remote-name", "As -o, with the last segment of the URL's path") { files += null },
        Valued("-C --continue-at", "-", "Download to the -o file so that it can be resumed, and resume") {
            require(it == "-") { "only - is supported, since a part is continued only where it is known to fit" }
            resumes = true
        },
    )

    fun add(url: String) {
        urls += url
    }

    fun urlAt(index: Int): Url {
        if (index < files.size && fileAt(index) == null) {
            throw Failure(ExitCode.WRITE_ERROR, "--remote-name needs a URL whose path ends in a file name")
        }
        return typedAt(index).toUrl(isPathAsIs)
    }

    fun fileAt(index: Int): String? = if (index < files.size) files[index] ?: remoteNameAt(index) else null

    private fun typedAt(index: Int) = TypedUrl(urls[index], hasEscapes = !isGlobOff)

    private fun remoteNameAt(index: Int): String? = typedAt(index).fileName?.let { if (it == "-") "./-" else it }

    override fun check() {
        require(urls.isNotEmpty()) { "A URL is missing; see --help" }
        require(!resumes || urls.indices.none { fileAt(it) in setOf(null, "-", "/dev/stdout") }) {
            "--continue-at needs -o with a file, or -O, for each URL"
        }
    }
}
