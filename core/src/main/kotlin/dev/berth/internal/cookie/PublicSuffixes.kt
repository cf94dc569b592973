package dev.berth.internal.cookie

import dev.berth.internal.threads.onWorker
import dev.berth.internal.url.domainToAscii
import dev.berth.message.Headers
import dev.berth.message.Url

/** The list of publicsuffix.org, which says where one owner's names end. It is read on first use. */
internal object PublicSuffixes {
    /** One rule a line: the build has dropped the comments. */
    private const val RESOURCE = "/dev/berth/cookie/effective_tld_names.dat"

    private val rules = lazy { SortedLines(readRules()) }

    /** Reads the list off the caller's thread if the cookies in [headers] need it, so that a jar never blocks. */
    suspend fun prepareFor(url: Url, headers: Headers) {
        if (rules.isInitialized() || headers.all("Set-Cookie").none { SetCookie(url, it).needsSuffixList }) return
        onWorker { rules.value }
    }

    /** The public suffix of the canonical [host] with one label more; null if [host] is itself a suffix. */
    fun registrableDomain(host: String): String? {
        if (host.startsWith('.')) return null
        if (host.endsWith('.')) return registrableDomain(host.trimEnd('.'))?.plus(host.takeLastWhile { it == '.' })
        val domains = domainsOf(host)
        val exception = domains.find { "!$it" in rules.value }
        return exception ?: domains.getOrNull(domains.indexOfFirst(::isSuffix) - 1)
    }

    /** A top-level name is a suffix whether it is listed or not. */
    private fun isSuffix(domain: String) =
        '.' !in domain || domain in rules.value || "*.${domain.substringAfter('.')}" in rules.value

    private fun readRules(): List<String> {
        val list = checkNotNull(javaClass.getResourceAsStream(RESOURCE)) { "The resource $RESOURCE is missing" }
        return list.bufferedReader().useLines { rules -> rules.map(::toAscii).toList() }
    }

    private fun toAscii(rule: String): String {
        if (rule.all { it.code < 0x80 }) return rule
        val marker = rule.takeWhile { it in "!*." }
        return marker + domainToAscii(rule.removePrefix(marker))
    }
}

/** A set of strings in two arrays, which takes a fraction of the memory of ten thousand objects. */
private class SortedLines(lines: List<String>) {
    private val text = lines.sorted().joinToString("\n", postfix = "\n")
    private val starts = IntArray(lines.size + 1).also {
        for (line in lines.indices) it[line + 1] = text.indexOf('\n', it[line]) + 1
    }

    operator fun contains(line: String): Boolean {
        var from = 0
        var until = starts.lastIndex
        while (from < until) {
            val middle = (from + until) / 2
            val order = text.substring(starts[middle], starts[middle + 1] - 1).compareTo(line)
            if (order == 0) return true
            if (order < 0) from = middle + 1 else until = middle
        }
        return false
    }
}
