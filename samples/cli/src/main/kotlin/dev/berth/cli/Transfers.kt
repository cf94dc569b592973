package dev.berth.cli

import dev.berth.HttpClient
import dev.berth.cli.io.Console
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Outputs
import dev.berth.cli.io.failureOf
import dev.berth.cli.options.Invocation
import dev.berth.cli.progress.Meter
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.sync.Semaphore
import kotlinx.coroutines.sync.withPermit

/** Fetches every URL over one client. As in curl, the last transfer decides the code; with `-Z`, the first failure. */
internal class Transfers(private val invocation: Invocation, private val console: Console) {
    private val messages = invocation.messages
    private val width = invocation.parallel.width
    private val permits = Semaphore(width)

    fun run(): ExitCode {
        val sections = invocation.checkedSections()
        val outputs = Outputs(console)
        val transfers = sections.flatMap { section ->
            List(section.targets.count) { UrlTransfer(section, it, outputs, ::warn) }
        }
        val code = HttpClient {
            slotsPerHost = width
            if (messages.isVerbose) listeners += VerboseLog(console, numbersCalls = width > 1)
        }.use { root ->
            val clients = Clients(root)
            runBlocking(Dispatchers.IO) {
                if (width == 1) inTurn(transfers, clients) else atOnce(transfers, clients)
            }
        }
        return firstFailure(listOf(code) + sections.map { conclude(runCatching(it.cookies::save).exceptionOrNull()) })
    }

    private suspend fun inTurn(transfers: List<UrlTransfer>, clients: Clients): ExitCode =
        transfers.map { conclude(metering(listOf(it)) { failureIn(it, clients) }) }.last()

    private suspend fun atOnce(transfers: List<UrlTransfer>, clients: Clients): ExitCode = metering(transfers) {
        coroutineScope {
            // Undispatched, so that the permits go out in the order of the URLs.
            val codes = transfers.map {
                async(start = CoroutineStart.UNDISPATCHED) { conclude(failureIn(it, clients)) }
            }
            firstFailure(codes.awaitAll())
        }
    }

    private suspend fun failureIn(transfer: UrlTransfer, clients: Clients): Throwable? {
        val fetching = runCatching { permits.withPermit { transfer.fetch(clients) } }
        // Outside the permit, so that waiting for an earlier URL's output holds no later call up.
        val delivering = runCatching { transfer.deliver(isWhole = fetching.isSuccess) }
        return fetching.exceptionOrNull() ?: delivering.exceptionOrNull()
    }

    private suspend fun <T> metering(transfers: List<UrlTransfer>, work: suspend () -> T): T {
        if (!messages.showsProgress) return work()
        return Meter(console, transfers.map { it.gauge }, transfers.any { it.usesStandardOutput }).during(work)
    }

    private fun conclude(cause: Throwable?): ExitCode {
        val failure = failureOf(cause ?: return ExitCode.OK)
        if (messages.showsErrors) console.report(failure)
        return failure.code
    }

    private fun firstFailure(codes: List<ExitCode>) = codes.firstOrNull { it != ExitCode.OK } ?: ExitCode.OK

    private fun warn(message: String) {
        if (!messages.isSilent) console.log(listOf("berth: $message"))
    }
}
