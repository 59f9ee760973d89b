package tardis;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.kernel.api.exceptions.Status;
import org.neo4j.procedure.TerminationGuard;

/** One call: hand the map to a solver, run its statements in the caller's transaction, and yield its rows. */
final class Call {
    private static final long PROTOCOL = 1;
    private static final String NODES =
            "CYPHER 5 UNWIND $keys AS key MATCH (n) WHERE id(n) = key RETURN collect(key) AS keys, collect(n) AS nodes";

    private final Transaction transaction;
    private final TerminationGuard guard;

    Call(Transaction transaction, TerminationGuard guard) {
        this.transaction = transaction;
        this.guard = guard;
    }

    /** A row of the answer. A column with one cell has it in every row, and a node comes as its key. */
    record Row(List<List<Object>> columns, Map<Object, Node> byKey, int number) {
        <T> T value(int column) {
            List<Object> cells = columns.get(column);
            return Wire.cast(cells.get(cells.size() == 1 ? 0 : number));
        }

        Node node(int column) {
            return byKey.get(value(column));
        }

        List<Node> nodes(int column) {
            List<Object> keys = value(column);
            return keys == null ? null : keys.stream().map(byKey::get).toList();
        }
    }

    Stream<Row> rows(String procedure, List<String> declared, Map<String, Object> options) {
        Settings settings = Settings.read();
        Map<String, Object> answer;
        try {
            answer = answer(settings, Map.of("protocol", PROTOCOL, "procedure", procedure, "columns", declared,
                    "options", options == null ? Map.of() : options, "settings", settings.all()));
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw new Failure("The call was interrupted.");
        }
        if (answer.get("error") instanceof String message) {
            throw answer.get("bad_input").equals(true)
                    ? new Failure(Status.Statement.ArgumentError, message)
                    : new Failure(message);
        }
        List<List<Object>> columns = Wire.cast(answer.get("columns"));
        Map<Object, Node> byKey = nodes(answer.get("keys"));
        return IntStream.range(0, ((Long) answer.get("rows")).intValue()).mapToObj(i -> new Row(columns, byKey, i));
    }

    private Map<String, Object> answer(Settings settings, Map<String, Object> request) throws InterruptedException {
        while (true) {
            Solver solver = Pool.SHARED.take(settings, guard);
            boolean wasIdle = solver.hasStarted();
            boolean accepted = false;
            boolean finished = false;
            try {
                solver.ask(request, guard);
                accepted = true;
                Map<String, Object> reply = solver.ask(Map.of(), guard);
                while (reply.get("cypher") instanceof String cypher) {
                    solver.waitingSince = System.nanoTime();
                    Map<String, Object> records = run(cypher, Wire.cast(reply.get("parameters")));
                    solver.waitingSince = null;
                    reply = solver.ask(records, guard);
                }
                finished = true;
                return reply;
            } catch (Solver.Gone gone) {
                if (accepted) {
                    throw new Failure("The solver " + gone.getMessage() + ". It may have been killed, or have run "
                            + "out of memory. The next call starts a new one.");
                }
                if (!wasIdle) {
                    throw new Failure("The solver " + gone.getMessage() + ". The server's user must be able to run "
                            + settings.command().get(0) + " with tardis-graphdb. " + Settings.REINSTALL);
                }
            } finally {
                Pool.SHARED.giveBack(solver, finished);
            }
        }
    }

    private Map<String, Object> run(String cypher, Map<String, Object> parameters) {
        try (Result result = transaction.execute(cypher, parameters)) {
            List<String> names = result.columns();
            var records = new ArrayList<List<Object>>();
            while (result.hasNext()) {
                records.add(names.stream().map(result.next()::get).toList());
            }
            String type = result.getQueryExecutionType().queryType().name();
            return Map.of("names", names, "records", records, "type", type);
        } catch (RuntimeException error) {
            throw Failure.of(error);
        }
    }

    private Map<Object, Node> nodes(Object keys) {
        List<List<List<Object>>> records = Wire.cast(run(NODES, Map.of("keys", keys)).get("records"));
        List<Object> found = records.get(0).get(0);
        List<Node> nodes = Wire.cast(records.get(0).get(1));
        var byKey = new HashMap<Object, Node>();
        for (int i = 0; i < found.size(); i++) {
            byKey.put(found.get(i), nodes.get(i));
        }
        return byKey;
    }
}
