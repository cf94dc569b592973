package dev.berth.cli

import dev.berth.HttpClient
import dev.berth.cli.io.Console
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Outputs
import dev.berth.cli.io.failureOf
import dev.berth.cli.options.Invocation
import dev.berth.cli.progress.Meter
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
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
        sections.flatMap { it.targets.unusedOptions }.forEach { warn("$it has no URL to go with") }
        sections.flatMap { it.cookies.warnings }.forEach(::warn)
        val outputs = Outputs(console)
        val transfers = sections.flatMap { section ->
            List(section.targets.count) { UrlTransfer(section, it, outputs, ::warn) }
        }
        val code = HttpClient {
            slotsPerHost = width
            pipelineDepth = invocation.parallel.pipelineDepth
            invocation.wire.equip(this)
            if (messages.isVerbose) listeners += VerboseLog(console, numbersCalls = width > 1)
        }.use { root ->
            val clients = Clients(root)
            runBlocking(Dispatchers.IO) {
                when {
                    width == 1 -> inTurn(transfers, clients)
                    invocation.parallel.isParallel -> atOnce(transfers, clients)
                    else -> inLine(transfers, clients)
                }
            }
        }
        val late = sections.map { runCatching(it.cookies::save).exceptionOrNull() } + invocation.wire.close()
        return firstFailure(listOf(code) + late.map(::conclude))
    }

    private suspend fun inTurn(transfers: List<UrlTransfer>, clients: Clients): ExitCode =
        transfers.map { conclude(metering(listOf(it)) { failureIn(it, clients) }) }.last()

    /** Sends in the order of the URLs. A transfer that may change something runs alone, as it would in turn. */
    private suspend fun inLine(transfers: List<UrlTransfer>, clients: Clients): ExitCode = metering(transfers) {
        coroutineScope {
            val codes = ArrayList<Deferred<ExitCode>>()
            for (transfer in transfers) {
                if (!transfer.onlyReads) codes.awaitAll()
                codes += async { conclude(failureIn(transfer, clients)) }
                if (transfer.onlyReads) transfer.awaitSent() else codes.last().join()
            }
            codes.awaitAll().last()
        }
    }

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
