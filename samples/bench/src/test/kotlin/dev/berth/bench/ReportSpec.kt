package dev.berth.bench

import dev.berth.bench.report.chart
import dev.berth.bench.report.rateTable
import dev.berth.bench.report.targets
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import javax.xml.parsers.DocumentBuilderFactory

private fun row(name: String, vararg rates: Double) =
    Row(name, Result.success(Rounds(null, rates.map { Sample(it, 10.0, 20.0, 1e6 / it, 300.0, 9, 64, 0.5) })))

private fun failed(name: String) = Row<Rounds>(name, Result.failure(IllegalStateException("a|b\nc")))

private fun verdicts(scenario: Scenario, rows: List<Row<Rounds>>) =
    targets(scenario, Results().apply { rates[scenario] = rows }).map { it.measured to it.verdict }

class ReportSpec :
    FunSpec({
        val rows = listOf(failed("jdk"), row(BERTH, 4000.0, 1000.0, 2000.0), row(WRK, 4000.0))

        test("a table has medians, the spread and the ratio, fastest first, and a failure in its row") {
            rateTable(rows).lines().drop(2) shouldBe listOf(
                "| wrk | 4,000 | 4,000 to 4,000 | 0.50x | 10 | 20 | 250.0 | 50% | 300 | 9 | 64 |  |",
                "| berth | 2,000 | 1,000 to 4,000 | 1.00x | 10 | 20 | 500.0 | 50% | 300 | 9 | 64 |  |",
                "| jdk | Failed: a\\|b c |  |  |  |  |  |  |  |  |  |  |",
            )
        }

        test("a target is judged against the best peer, which is neither a ceiling nor Berth") {
            val peers = PEERS.map { row(it, if (it == "jetty") 110.0 else 50.0) }
            val others =
                listOf(row(BERTH, 121.0), row(BERTH_ONE_THREAD, 143.0), row(BERTH_JAVA, 115.0), row(WRK, 500.0))
            verdicts(Scenario.GET, peers + others) shouldBe listOf(
                "1.10x jetty" to "missed",
                "1.30x jetty" to "met",
                "2.42x okhttp-async" to "met",
                "0.91x jetty" to "met",
                "0.95x berth" to "met",
            )
        }

        test("a verdict names the peers that it lacks, and there is none without figures") {
            val peers = (PEERS - KTOR).map { if (it == "jdk") failed(it) else row(it, 50.0) }
            verdicts(Scenario.TLS, peers + row(BERTH, 100.0)).first().second shouldBe "met, without jdk"
            verdicts(Scenario.TLS, peers + failed(BERTH)).first() shouldBe ("" to "not measured")
        }

        test("the chart is well-formed, with a spread for each client that has figures") {
            val svg = chart(mapOf(Scenario.GET to rows, Scenario.TLS to listOf(failed(BERTH))))
            val document = DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(svg.byteInputStream())
            document.getElementsByTagName("line").length shouldBe 2
        }
    })
