package dev.berth.cli

import dev.berth.HttpClient
import dev.berth.cli.io.Console
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Outputs
import dev.berth.cli.io.failureOf
import dev.berth.cli.options.Invocation
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.sync.Semaphore
import kotlinx.coroutines.sync.withPermit

/** Fetches every URL over one client. As in curl, the last transfer decides the code; with `-Z`, the first failure. */
internal fun runTransfers(invocation: Invocation, console: Console): ExitCode {
    val width = invocation.parallel.width
    val outputs = Outputs(console)
    val transfers = invocation.checkedSections().flatMap { section ->
        section.targets.pairs().map { (url, file) -> UrlTransfer(url, section, outputs.next(file)) }
    }
    HttpClient {
        slotsPerHost = width
        if (invocation.messages.isVerbose) listeners += VerboseLog(console, numbersCalls = width > 1)
    }.use { root ->
        val clients = Clients(root)
        val permits = Semaphore(width)
        suspend fun finish(transfer: UrlTransfer): ExitCode {
            val fetching = runCatching { permits.withPermit { transfer.fetch(clients) } }
            // Outside the permit, so that waiting for an earlier URL's output holds no later call up.
            val delivering = runCatching { transfer.output.finish(isWhole = fetching.isSuccess) }
            val failure = failureOf(fetching.exceptionOrNull() ?: delivering.exceptionOrNull() ?: return ExitCode.OK)
            if (invocation.messages.showsErrors) console.report(failure)
            return failure.code
        }
        return runBlocking(Dispatchers.IO) {
            if (width == 1) return@runBlocking transfers.map { finish(it) }.last()
            // Undispatched, so that the permits go out in the order of the URLs.
            val codes = transfers.map { async(start = CoroutineStart.UNDISPATCHED) { finish(it) } }.awaitAll()
            codes.firstOrNull { it != ExitCode.OK } ?: ExitCode.OK
        }
    }
}
