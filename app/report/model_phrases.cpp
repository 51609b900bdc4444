#include "app/report/model_phrases.hpp"

#include <map>

namespace slotq::report {

std::optional<std::string> sentence_for(const std::string& place) {
  static const std::map<std::string, std::string> sentences{
      {"station.time=slotted",
       "Time is slotted. Packets arrive at the end of a slot, after its departures, and can be served from the next "
       "slot on (the late arrival system with delayed access). The delay is the departure slot minus the arrival slot, "
       "and the content counts the packets in service too."},
      {"station.time=continuous",
       "Time is continuous. The delay is the sojourn time, and the content counts the packets in service too."},
      {"station.arrivals", "{arrivals}"},
      {"station.service", "The service time in slots is {}."},
      {"station.servers", "{} servers share the queue."},
      {"station.servers=1", "There is one server."},
      {"station.batch", "{batch}"},
      {"station.line", "{line}"},
      {"station.discipline", "{discipline}"},
      {"station.policy", "{policy}"},
      {"station.patience",
       "A packet abandons the queue if no server has taken it within its patience, which in slots is {}."},
      {"station.capacity", "At most {} packets can be present, those in service included. Further arrivals are lost."},
      {"station.capacity=unbounded", "The buffer is unbounded."},
      {"station.admission=arrivals_first",
       "The packets that depart in a slot still count against the capacity for its arrivals."},
      {"station.admission=departures_first", "The packets that depart in a slot make room for its arrivals."},
      {"station.transient", "{transient}"},
      {"station.measure", "The result also has {}."},

      {"arrivals:iid", "The numbers of packets that arrive in successive slots are independent."},
      {"arrivals:iid.count", "The number in one slot is {}."},
      {"arrivals:two_class", "Packets of a high and a low class arrive, independently from slot to slot."},
      {"arrivals:two_class.total", "The number in one slot is {}."},
      {"arrivals:two_class.high_share", "Each packet is of the high class with probability {}."},
      {"arrivals:two_class.high", "The number of high packets in one slot is {}."},
      {"arrivals:two_class.low", "The number of low packets is {}."},
      {"arrivals:two_class.joint_pmf", "The joint pmf of the two numbers, with a row for each high count, is {}."},
      {"arrivals:sessions",
       "Packets arrive in sessions, which send in each of their consecutive slots. A session sends one packet a slot, "
       "unless its kind says otherwise."},
      {"arrivals:sessions.kinds", "{kind}"},
      {"kind", "Kind"},
      {"kind.starts", "The number of new sessions in a slot is {}."},
      {"kind.length", "A session's length in slots is {}."},
      {"kind.rate", "The number of packets that it sends in a slot is {}."},
      {"kind.class", "Its packets are of the {} class."},
      {"arrivals:markov", "The arrivals are Markov-modulated."},
      {"arrivals:markov.transitions", "The source's transition matrix is {}."},
      {"arrivals:markov.counts", "The number of packets in a slot is, by state, {}."},
      {"arrivals:markov.copies", "The number of independent sources of this kind is {}."},
      {"arrivals:dbmap", "The arrivals form a discrete-time batch Markovian arrival process (D-BMAP)."},
      {"arrivals:dbmap.d", "Its matrices D0, D1, … are {}."},
      {"arrivals:renewal", "The arrivals form a renewal process."},
      {"arrivals:renewal.gap", "The interarrival time in slots is {}."},
      {"arrivals:renewal.batch", "The number of packets that arrive together is {}."},
      {"arrivals:classes",
       "There are independent classes of packets, listed from the highest to the lowest. A class that has no service "
       "time or patience of its own has that of the model."},
      {"arrivals:classes.classes", "{class}"},
      {"class", "Class"},
      {"class.arrivals", "{arrivals}"},
      {"class.service", "Its service time in slots is {}."},
      {"class.patience", "Its patience in slots is {}."},
      {"arrivals:trace", "The arrivals replay measured traffic."},
      {"arrivals:trace.file", "They are read from the file {}."},
      {"arrivals:trace.holds", "It holds {}."},
      {"arrivals:trace.column", "They stand in the column {}."},
      {"arrivals:trace.slot", "The length of a slot is {}."},
      {"arrivals:trace.where", "Only the rows with {} are used."},
      {"arrivals:trace.class_column", "The column {} gives a packet's class."},
      {"arrivals:trace.size_column", "The column {} gives a packet's size, which decides its service time."},
      {"arrivals:trace.unit", "A size of {} takes one slot of service."},
      {"arrivals:poisson", "The arrivals form a Poisson process."},
      {"arrivals:poisson.rate", "Its rate is {}."},
      {"arrivals:map", "The arrivals form a Markovian arrival process (MAP)."},
      {"arrivals:map.d0", "Its matrix D0, of the rates without an arrival, is {}."},
      {"arrivals:map.d1", "Its matrix D1, of the rates with an arrival, is {}."},
      {"arrivals:token_sessions",
       "The packets are the requests of sessions, and a session that finds no free token is rejected."},
      {"arrivals:token_sessions.starts", "Sessions arrive as follows. {arrivals}"},
      {"arrivals:token_sessions.tokens", "There are {} tokens."},
      {"arrivals:token_sessions.gamma", "After each request a session waits for an exponential time of rate {}."},
      {"arrivals:token_sessions.theta",
       "It sends another request with probability {}, and otherwise returns its token."},
      {"arrivals:token_sessions.requests", "The number of requests of a session is {}."},

      {"batch", "A server takes several packets at once, and they depart together."},
      {"batch.min", "It takes none until {} are waiting."},
      {"batch.max", "It takes at most {}."},

      {"line.access",
       "The output line is accessible in a slot with probability {}. Otherwise the service is interrupted."},
      {"line.work", "The number of units of service that the server can do in a slot is {}."},
      {"line.transitions",
       "The line's behaviour depends on its state, which is a Markov chain with the transition matrix {}."},
      {"line.states", "The line has {} states, which the formulas call i and j."},
      {"line.rows=fill_diagonal", "The diagonal makes each row add up to 1."},

      {"discipline:fifo", "Packets are served first in, first out."},
      {"discipline:lifo", "Packets are served last in, first out, without preemption."},
      {"discipline:random", "Packets are served in random order."},
      {"discipline:priority", "A higher class has priority, and each class is served first in, first out."},
      {"discipline:priority.preemptive=resume", "It preempts a lower class, whose service later resumes."},
      {"discipline:priority.preemptive=repeat",
       "It preempts a lower class, whose service later starts again with a new service time."},
      {"discipline:reservation",
       "A high packet takes the reserved place nearest the server, and a new place is reserved at the tail. A low "
       "packet joins the tail."},
      {"discipline:reservation.count", "The number of reserved places is {}."},
      {"discipline:smallest", "The packet with the smallest key is served first."},
      {"discipline:smallest.key", "The key is {}."},

      {"policy", "The server goes off when the system becomes empty."},
      {"policy.n", "It waits until {} packets are present (the N-policy)."},
      {"policy.t", "It goes on at the latest {} slots after the first arrival (the T-policy)."},
      {"policy.vacation",
       "It takes a vacation, whose length in slots is {}. Unless vacations are single, it takes another whenever too "
       "few packets are present at the end of one."},
      {"policy.vacations=single", "Here they are single, so after one it waits for packets."},
      {"policy.vacations=multiple", "Here they are multiple."},
      {"policy.setup", "Before it serves again it needs a set-up time, which in slots is {}."},

      {"transient.times", "The content is also given at the times {}."},
      {"transient.content", "At the start, {} packets are present."},
      {"transient.state", "The line or the server starts in state {}."},
  };
  const auto found = sentences.find(place);
  return found == sentences.end() ? std::nullopt : std::optional(found->second);
}

std::string heading_for(const std::string& key) {
  static const std::map<std::string, std::string> headings{
      {"time", "Time"},         {"arrivals", "Arrivals"}, {"service", "Service"},       {"servers", "Service"},
      {"batch", "Service"},     {"line", "Line"},         {"discipline", "Discipline"}, {"policy", "Policy"},
      {"patience", "Patience"}, {"capacity", "Buffer"},   {"admission", "Buffer"},      {"transient", "Transient"},
      {"measure", "Measured"}};
  return headings.contains(key) ? headings.at(key) : key;
}

std::string term_of_law(const std::string& word) {
  static const std::map<std::string, std::string> terms{{"bernoulli", "Bernoulli"},
                                                        {"poisson", "Poisson"},
                                                        {"erlang", "Erlang"},
                                                        {"ph", "phase-type"},
                                                        {"pmf", "tabulated"},
                                                        {"negative_binomial", "negative binomial"},
                                                        {"mixture", "a mixture"},
                                                        {"zeta", "zeta-distributed"},
                                                        {"semi_markov", "semi-Markov"},
                                                        {"gamma", "gamma-distributed"},
                                                        {"deterministic", "constant"},
                                                        {"min", "minimum"},
                                                        {"max", "maximum"},
                                                        {"of", "components"},
                                                        {"transitions", "transition matrix"},
                                                        {"times", "times by state"}};
  return terms.contains(word) ? terms.at(word) : word;
}

}  // namespace slotq::report
